#include "tools/audit/selection.h"

#include "runtime/time/periods.h"

namespace tariffc::audit {
namespace {

/// All the time that the selected rows of a table cover.
Period extent_of(const Program& program, const Table& table, Period period) {
  if (table.timing == Timing::instants) return period;
  if (table.timing != Timing::regular || period.start == all_time.start || period.end == all_time.end)
    return all_time;
  return {program.zone.period_at(period.start, table.grain).start,
          program.zone.period_at(period.end - 1, table.grain).end};
}

/// Widens `selections[table]` to take in `more`, and says whether that changed it.
bool widen(const Program& program, Selections& selections, TableId table, Selection more) {
  std::erase_if(more.keys, [&](const auto& key) {
    return std::ranges::count(program.tables[table].keys, key.first) == 0;
  });
  // A row that lasts until the next has no end without that one.
  if (program.tables[table].timing == Timing::onward) more.period = all_time;
  const auto [entry, added] = selections.try_emplace(table, more);
  return entry->second.take_in(more) || added;
}

Selection read_by(const Program& program, const Column& column, const Selection& outer) {
  const Reduction& reduction = column.reduction;
  const Table& table = program.tables[column.table];
  Selection inner;
  bool keeps_time =
      reduction.until == none && (reduction.extent == Extent::overlapping ||
                                  (reduction.instant != none && reduction.instant == table.start));
  for (size_t i = 0; i < reduction.probe.size(); ++i) {
    if (outer.keys.contains(reduction.probe[i]))
      inner.keys[reduction.partition[i]] = outer.keys.at(reduction.probe[i]);
    keeps_time = keeps_time || (reduction.probe[i] == table.start && reduction.partition[i] == table.start);
  }
  if (keeps_time) inner.period = extent_of(program, table, outer.period);
  return inner;
}

Selection made_from(const Program& program, TableId id, TableId source_table, const Selection& derived) {
  const Table& table = program.tables[id];
  Selection source;
  if (table.derivation != Derivation::groups) return source;
  const auto other = std::ranges::find(table.other_sources, source_table, &OtherSource::table);
  for (const auto& [key, value] : derived.keys) {
    const auto place = std::ranges::find(table.keys, key) - table.keys.begin();
    source.keys[other == table.other_sources.end() ? program.columns[key].source : other->keys[place]] =
        value;
  }
  source.period = extent_of(program, table, derived.period);
  return source;
}

}  // namespace

std::vector<RowIndex> Selection::rows_of(Context& context, const Frame& frame) const {
  const Table& table = context.program.tables[frame.table];
  std::vector<std::pair<const int64_t*, int64_t>> tests;
  for (const auto& [column, key] : keys) {
    const bool is_text = context.program.columns[column].type.kind == Kind::text;
    tests.emplace_back(frame.integers(column), is_text ? context.texts.number_of(key.second) : key.first);
  }
  const int64_t* starts = frame.integers(table.start);
  const int64_t* ends = frame.integers(table.end);
  std::vector<RowIndex> rows;
  for (RowIndex row = 0; row < frame.size(); ++row) {
    if (starts != nullptr && (ends[row] <= period.start || starts[row] >= period.end)) continue;
    if (std::ranges::all_of(tests, [&](const auto& test) { return test.first[row] == test.second; }))
      rows.push_back(row);
  }
  return rows;
}

bool Selection::take_in(const Selection& more) {
  const size_t dropped = std::erase_if(keys, [&](const auto& key) {
    return !more.keys.contains(key.first) || more.keys.at(key.first) != key.second;
  });
  const Period before = period;
  period = {std::min(before.start, more.period.start), std::max(before.end, more.period.end)};
  return dropped > 0 || period != before;
}

std::vector<RowIndex> rows_of_any(const std::vector<Selections>& all, Context& context, const Frame& frame) {
  std::vector<RowIndex> rows;
  for (const Selections& each : all) {
    std::vector<RowIndex> both;
    std::ranges::set_union(
        rows, (each.contains(frame.table) ? each.at(frame.table) : Selection{}).rows_of(context, frame),
        std::back_inserter(both));
    rows = std::move(both);
  }
  return rows;
}

Selections select_rows(const Program& program, const Needs& needs, TableId table, const Selection& wanted) {
  constexpr int most_rounds = 100;
  Selections selections;
  widen(program, selections, table, wanted);
  for (int round = 0; round < most_rounds; ++round) {
    bool changed = false;
    for (ColumnId id = 0; id < std::ssize(program.columns); ++id) {
      const Column& column = program.columns[id];
      if (column.role != Role::reduction || !needs.needs(id) || !selections.contains(column.table)) continue;
      changed |= widen(program, selections, program.columns[column.reduction.argument].table,
                       read_by(program, column, selections[column.table]));
    }
    for (const auto& [id, selection] : selections) {
      for (const TableId source : program.tables[id].sources())
        changed |= widen(program, selections, source, made_from(program, id, source, selection));
    }
    if (!changed) return selections;
  }
  return {};  // Periods that do not nest can widen each other for ever. With no selection, all rows are kept.
}

}  // namespace tariffc::audit
