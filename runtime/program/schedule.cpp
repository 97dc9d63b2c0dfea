#include "runtime/program/schedule.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <tuple>

#include "runtime/program/reads.h"
#include "runtime/time/stamp.h"

namespace tariffc {
namespace {

/// A version that applies, and what decides between two that start on one date.
struct Entry {
  int layer;
  Date from;
  size_t adoption;  ///< Proposals beat enacted versions, and a later `--with` an earlier one.
  Date issued;
  int32_t version;

  auto operator<=>(const Entry&) const = default;
};

std::vector<Entry> timeline_of(const Program& program, const Column& column, const Dating& dating) {
  std::vector<Entry> entries;
  std::set<int> replaced;  // The layers in which a proposal holds on all dates.
  for (int32_t index = 0; index < std::ssize(column.versions); ++index) {
    const Version& version = column.versions[index];
    if (version.revision == none) {
      entries.push_back({version.layer, version.date.value_or(first_date), 0, first_date, index});
      continue;
    }
    const Revision& revision = program.revisions[version.revision];
    const Date issued = revision.issued.value_or(first_date);
    if (!revision.proposed && issued <= dating.known_at.value_or(last_date)) {
      entries.push_back({version.layer, revision.effective.value_or(first_date), 0, issued, index});
    }
    for (size_t i = 0; i < dating.with.size(); ++i) {
      if (dating.with[i].revision != version.revision) continue;
      entries.push_back({version.layer, dating.with[i].from.value_or(first_date), i + 1, issued, index});
      if (!dating.with[i].from) replaced.insert(version.layer);
    }
  }
  std::erase_if(entries,
                [&](const Entry& entry) { return entry.adoption == 0 && replaced.contains(entry.layer); });
  std::ranges::sort(entries);
  return entries;
}

int32_t version_on(const Column& column, const std::vector<Entry>& timeline, Date date) {
  const auto latest = std::find_if(timeline.rbegin(), timeline.rend(),
                                   [&](const Entry& entry) { return entry.from <= date; });
  if (latest == timeline.rend()) return none;
  const int32_t version = latest->version;
  return column.versions[version].formula == none ? none : version;
}

}  // namespace

Schedule::Schedule(const Program& program, Dating dating) : program_(&program), dating_(std::move(dating)) {
  for (auto at = dating_.with.begin(); at != dating_.with.end(); ++at) {
    const auto later = dating_.with.end() - at;
    while (program.revisions[at->revision].builds_on != none)
      at = dating_.with.insert(at, {program.revisions[at->revision].builds_on, at->from});
    at = dating_.with.end() - later;
  }
  std::vector<std::vector<Entry>> timelines(program.columns.size());
  bool any_dated = false;
  for (size_t id = 0; id < timelines.size(); ++id) {
    if (!program.columns[id].is_dated()) continue;
    // An amendment does not move the start of the pack that it amends.
    const Version& first = program.columns[id].versions[0];
    const bool starts_pack = first.is_dated() && first.layer == 0;
    any_dated = any_dated || starts_pack;
    timelines[id] = timeline_of(program, program.columns[id], dating_);
    for (const Entry& entry : timelines[id]) {
      if (starts_pack && entry.layer == 0) earliest_ = std::min(entry.from, earliest_.value_or(last_date));
      if (!dating_.as_of && entry.from != first_date) dates_.push_back(entry.from);
    }
  }
  if (!any_dated) earliest_ = first_date;
  std::ranges::sort(dates_);
  dates_.erase(std::unique(dates_.begin(), dates_.end()), dates_.end());
  for (const Date date : dates_) instants_.push_back(program.zone.midnight(date));

  versions_.reserve(timelines.size() * epochs());
  for (size_t id = 0; id < timelines.size(); ++id) {
    const Column& column = program.columns[id];
    for (size_t epoch = 0; epoch < epochs(); ++epoch) {
      const Date date = dating_.as_of.value_or(epoch == 0 ? first_date : first_day_of(epoch));
      versions_.push_back(column.is_dated() ? version_on(column, timelines[id], date) : 0);
    }
  }
  withdraw_dependants();
}

// A column without versions of its own holds whenever all that it reads does.
void Schedule::withdraw_dependants() {
  const auto is_timeless = [&](const Column& column) {
    return column.table != none && !program_->tables[column.table].has_time();
  };
  const auto has_undated = [&](ColumnId id) {
    const std::vector<Version>& versions = program_->columns[id].versions;
    return versions.empty() || !versions[0].is_dated();
  };
  Graph reads(program_->columns.size());
  for (ColumnId id = 0; id < std::ssize(reads); ++id) {
    const Column& column = program_->columns[id];
    if (has_undated(id) && column.role != Role::key) reads[id] = reads_of(*program_, id, 0);
  }
  const auto holds = [&](ColumnId reader, ColumnId read, size_t epoch) {
    if (!is_timeless(program_->columns[reader])) return in_force(read, epoch);
    // A table without time has no epoch. It can still add up rows that have their own.
    for (size_t any = 0; any < epochs(); ++any) {
      if (in_force(read, any)) return true;
    }
    return false;
  };
  for (const std::vector<ColumnId>& component : strong_components(reads)) {
    for (size_t epoch = 0; epoch < epochs(); ++epoch) {
      const bool all_hold = std::ranges::all_of(component, [&](ColumnId id) {
        return version(id, epoch) > 0 ||
               std::ranges::all_of(reads[id], [&](ColumnId read) { return holds(id, read, epoch); });
      });
      if (all_hold) continue;
      for (const ColumnId id : component) {
        if (version(id, epoch) == 0) set_version(id, epoch, none);
      }
    }
  }
}

size_t Schedule::epoch_at(Instant instant) const {
  return static_cast<size_t>(std::ranges::upper_bound(instants_, instant) - instants_.begin());
}

std::vector<ColumnId> Schedule::reads(ColumnId column, size_t epoch) const {
  if (!in_force(column, epoch)) return {};
  return reads_of(*program_, column, static_cast<size_t>(version(column, epoch)));
}

std::vector<ColumnId> Schedule::reads(ColumnId column) const {
  std::vector<ColumnId> all;
  for (size_t epoch = 0; epoch < epochs(); ++epoch) {
    if (epoch > 0 && version(column, epoch) == version(column, epoch - 1)) continue;
    const std::vector<ColumnId> some = reads(column, epoch);
    all.insert(all.end(), some.begin(), some.end());
  }
  make_set(all);
  return all;
}

std::string Schedule::describe_epochs(size_t first, size_t last) const {
  if (dating_.as_of) return "on " + format_date(*dating_.as_of);
  if (last + 1 == epochs()) {
    return first == 0 ? "on any date" : fmt::format("from {} on", format_date(first_day_of(first)));
  }
  if (first == 0) return "before " + format_date(first_day_of(last + 1));
  return fmt::format("from {} to {}", format_date(first_day_of(first)),
                     format_date(first_day_of(last + 1) - 1));
}

}  // namespace tariffc
