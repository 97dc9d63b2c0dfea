#include "runtime/completeness/version_changes.h"

#include <fmt/core.h>

#include "runtime/completeness/evidence.h"
#include "runtime/messages/wording.h"
#include "runtime/program/reads.h"
#include "runtime/time/stamp.h"

namespace tariffc {
namespace {

/// Versions start at midnight, so a row of a day or less cannot last into another.
bool can_cross_midnight(const Table& table) {
  return table.timing == Timing::spans || table.timing == Timing::onward ||
         (table.timing == Timing::regular && !table.grain.fits_in({seconds_per_day}));
}

/// The dated rules of a table, and the dated parameters that they read, that the result needs in one epoch.
std::vector<ColumnId> dated_in(const Context& context, TableId table, const std::vector<bool>& needed,
                               size_t epoch) {
  const Program& program = context.program;
  std::vector<ColumnId> own;
  for (ColumnId id = 0; id < std::ssize(program.columns); ++id) {
    if (needed[id] && program.columns[id].table == table && program.columns[id].has_formula())
      own.push_back(id);
  }
  std::vector<ColumnId> dated;
  reachable(program.columns.size(), own, [&](ColumnId id) {
    const Column& column = program.columns[id];
    // A rule with no versions of its own comes into force with those that it reads.
    const bool starts = column.role == Role::rule && !context.schedule.in_force(id, epoch);
    if (starts || (column.is_dated() && column.role != Role::check)) dated.push_back(id);
    std::vector<ColumnId> reads = context.schedule.reads(id, epoch);
    std::erase_if(reads, [&](ColumnId read) { return program.columns[read].role != Role::parameter; });
    return reads;
  });
  return dated;
}

}  // namespace

VersionChanges::VersionChanges(const Context& context, const Needs& needs) : context_(context) {
  const Schedule& schedule = context.schedule;
  for (size_t epoch = 1; epoch < schedule.epochs(); ++epoch) {
    const std::vector<bool> needed = needs.in_epoch(epoch - 1);
    for (TableId table = 0; table < std::ssize(context.program.tables); ++table) {
      if (!needs.result_needs_table(table) || !can_cross_midnight(context.program.tables[table])) continue;
      std::vector<ColumnId> dated = dated_in(context, table, needed, epoch - 1);
      std::erase_if(
          dated, [&](ColumnId id) { return schedule.version(id, epoch) == schedule.version(id, epoch - 1); });
      if (dated.empty()) continue;
      Change& change = changes_.emplace_back();
      change.table = table;
      change.epoch = epoch;
      change.columns = {dated.begin(), dated.end()};
    }
  }
}

void VersionChanges::observe(const Frame& frame) {
  const Table& table = context_.program.tables[frame.table];
  for (Change& change : changes_) {
    if (change.table != frame.table) continue;
    const Instant instant = context_.schedule.start_of(change.epoch);
    const int64_t* starts = frame.integers(table.start);
    const int64_t* ends = frame.integers(table.end);
    change.rows.add(
        context_, frame, [&](size_t row) { return starts[row] < instant && instant < ends[row]; },
        [&](size_t row) { return "the row for " + context_.name_row(frame, row); });
  }
}

Diagnostics VersionChanges::warnings(Period settled) const {
  const Program& program = context_.program;
  Diagnostics all;
  for (const Change& change : changes_) {
    const Table& table = program.tables[change.table];
    const bool is_onward = table.timing == Timing::onward;
    if (change.rows.count == 0 || (is_onward && settled.end <= context_.schedule.start_of(change.epoch)))
      continue;
    const std::string date = format_date(context_.schedule.first_day_of(change.epoch));
    Diagnostic& added = all.emplace_back(
        warning(Code::version_change,
                fmt::format("{} {} on {}, inside {} of `{}`", list_readers(program, change.columns),
                            change.columns.size() == 1 ? "changes" : "change", date,
                            counted(change.rows.count, "row"), table.name))
            .counting(table.name + " across " + date, change.rows.count));
    change.rows.list_in(added, context_, change.table);
    added.notes.emplace_back(
        "a row is settled under the versions in force when it starts, for its whole length");
    added.notes.emplace_back(
        is_onward ? "start a new row on that date, or move the rule to the table that looks it up"
        : table.timing == Timing::spans
            ? "to settle each part under its own, put the rule in a table `from` this one, with `split every "
              "day`"
            : "to settle each part under its own, put the rule in a table with shorter rows");
  }
  return all;
}

}  // namespace tariffc
