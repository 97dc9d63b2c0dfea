#include "runtime/program/dates.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/messages/wording.h"
#include "runtime/program/reads.h"

namespace tariffc {
namespace {

/// A column whose version depends on the date and that `id` is, or reads without passing through a table that
/// has time.
ColumnId dated_dependency(const Program& program, const Schedule& schedule, ColumnId id) {
  ColumnId found = none;
  reachable(program.columns.size(), {id}, [&](ColumnId each) -> std::vector<ColumnId> {
    const Column& column = program.columns[each];
    if (column.role == Role::capture || (column.table != none && program.tables[column.table].has_time()))
      return {};
    for (size_t epoch = 1; found == none && column.is_dated() && epoch < schedule.epochs(); ++epoch) {
      if (schedule.version(each, epoch) != schedule.version(each, 0)) found = each;
    }
    return found == none ? schedule.reads(each) : std::vector<ColumnId>{};
  });
  return found;
}

/// The first day after `revision` on which a later one takes effect.
Date superseded_on(const Program& program, const Dating& dating, const Revision& revision) {
  Date date = last_date;
  for (const Revision& other : program.revisions) {
    if (!other.proposed && other.effective > revision.effective &&
        other.issued <= dating.known_at.value_or(last_date)) {
      date = std::min(date, other.effective.value_or(last_date));
    }
  }
  return date;
}

}  // namespace

Diagnostic too_early(const Program& program, const Schedule& schedule, const std::string& what,
                     Instant instant) {
  const auto earliest = schedule.earliest();
  std::vector<std::string> options;
  for (int32_t id = 0; id < std::ssize(program.revisions); ++id) {
    Dating dating = schedule.dating();
    dating.with.push_back({id});
    if (program.revisions[id].proposed && Schedule(program, dating).earliest() == first_date) {
      options.push_back("--with " + program.revisions[id].name);
    }
  }
  Dating all_known = schedule.dating();
  all_known.known_at.reset();
  const bool hidden =
      Schedule(program, all_known).earliest().value_or(last_date) <= program.zone.date_at(instant);
  return error(Code::before_first_version,
               earliest ? fmt::format("{} is older than the pack's first version, of {}", what,
                                      format_date(*earliest))
                        : fmt::format("no version of the pack's rules applies to {}", what))
      .note(hidden ? "a revision that covers it was issued after the `--known-at` date" : "")
      .note(options.empty() ? "" : "only a proposal would cover it: " + list_names(options, "or"))
      .note(earliest
                ? fmt::format("to apply later rules to it all the same, add `--as-of {}`, or a later date",
                              format_date(*earliest))
                : "");
}

Diagnostics check_dates(const Program& program, const Schedule& schedule, const Needs& needs) {
  if (const auto as_of = schedule.dating().as_of) {
    if (schedule.earliest().value_or(last_date + 1) <= *as_of) return {};
    return {too_early(program, schedule, "the date " + format_date(*as_of), program.zone.midnight(*as_of))};
  }
  for (ColumnId id = 0; id < std::ssize(program.columns); ++id) {
    const Column& column = program.columns[id];
    if (!needs.result_needs(id) || column.table == none || program.tables[column.table].has_time()) continue;
    const ColumnId dated = dated_dependency(program, schedule, id);
    if (dated == none) continue;
    return {
        error(Code::needs_date, fmt::format("`{}` depends on the date, but there is no time to take one from",
                                            program.full_name(dated)))
            .at(program.columns[column.owner].span, "this is computed in a table without time")
            .note("say which day's rules apply: `--as-of DATE`, or `on DATE` in an example")};
  }
  return {};
}

std::vector<int32_t> revisions_used(const Program& program, const Schedule& schedule, const Needs& needs,
                                    Period rows) {
  std::vector<int32_t> used;
  for (ColumnId id = 0; id < std::ssize(program.columns); ++id) {
    if (!needs.result_needs(id) || !program.columns[id].is_dated()) continue;
    for (size_t epoch = schedule.epoch_at(rows.start); epoch <= schedule.epoch_at(rows.end - 1); ++epoch) {
      if (schedule.in_force(id, epoch))
        used.push_back(program.columns[id].versions[schedule.version(id, epoch)].revision);
    }
  }
  make_set(used);
  return used;
}

Diagnostics remark_on_revisions(const Program& program, const Schedule& schedule, const Needs& needs,
                                Period rows) {
  const Dating& dating = schedule.dating();
  const std::vector<int32_t> used = revisions_used(program, schedule, needs, rows);
  Diagnostics remarks;
  for (int32_t id = 0; id < std::ssize(program.revisions); ++id) {
    const Revision& revision = program.revisions[id];
    if (!revision.assumed.empty() && revision.effective && std::ranges::count(used, id) > 0) {
      remarks.push_back(remark(Code::assumed_date,
                               fmt::format("revision `{}` is assumed to take effect on {}: {}", revision.name,
                                           format_date(*revision.effective), revision.assumed)));
    }
    if (!revision.review_by) continue;
    const Period late{std::max(rows.start, program.zone.midnight(*revision.review_by + 1)), rows.end};
    if (late.start >= late.end) continue;
    const bool is_latest =
        !revision.proposed && revision.issued <= dating.known_at.value_or(last_date) &&
        dating.as_of.value_or(program.zone.date_at(late.start)) < superseded_on(program, dating, revision);
    if (!is_latest && std::ranges::count(revisions_used(program, schedule, needs, late), id) == 0) continue;
    remarks.push_back(
        warning(Code::past_review, fmt::format("revision `{}` was due for review by {}, and rows run to {}",
                                               revision.name, format_date(*revision.review_by),
                                               format_date(program.zone.date_at(rows.end - 1))))
            .note("look for a newer edition of the document"));
  }
  return remarks;
}

}  // namespace tariffc
