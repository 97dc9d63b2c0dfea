#include "compiler/plan/tasks.h"

#include <algorithm>
#include <set>

namespace tariffc {
namespace {

/// Spans and moments are taken to come every five minutes.
double usual_seconds(const Table& table) {
  constexpr int64_t usual_span = 300;
  return static_cast<double>(table.timing == Timing::regular
                                 ? table.grain.seconds + (table.grain.months * 30 * seconds_per_day)
                                 : usual_span);
}

}  // namespace

Tasks::Tasks(const Program& compiled, const Schedule& schedule, const Needs& needed,
             const std::vector<Output>& outputs, const Sizes& given, std::vector<Work> works)
    : program(compiled), needs(needed), sizes(given) {
  for (TableId id = 0; id < std::ssize(program.tables); ++id) {
    sizes_.push_back(estimate(id));
    if (program.tables[id].source != none && program.is_plain_roll_up(id) && needs.result_needs_table(id))
      roll_ups.push_back(id);
    if (needs.needs_table(id)) works.emplace_back(Observe{id});
  }
  for (Work& work : works) {
    Uses uses = uses_of(program, needs, work);
    all.push_back({std::move(work), std::move(uses)});
  }
  std::set<TableId> delivered;
  for (const Output& output : outputs) delivered.insert(output.table);
  for (const TableId table : delivered)
    all.push_back({{}, uses_of_delivery(program, schedule, outputs, table)});
  link();
}

double Tasks::estimate(TableId id) const {
  const Table& table = program.tables[id];
  if (table.source == none) return static_cast<double>(sizes.bytes[id]);
  const Table& source = program.tables[table.source];
  double size = estimate(table.source);
  for (const ColumnId key : table.keys) {
    const Column& column = program.columns[key];
    if (column.source == none) size *= static_cast<double>(column.counted.second - column.counted.first + 1);
  }
  if (table.derivation != Derivation::groups) return size;
  constexpr double rows_in_a_series = 1000;
  constexpr double values_of_a_key = 10;
  if (table.keys.size() < source.keys.size()) size /= values_of_a_key;
  if (!table.has_time()) return source.has_time() ? size / rows_in_a_series : size;
  return size * std::min(1.0, usual_seconds(source) / usual_seconds(table));
}

void Tasks::link() {
  std::map<ColumnId, size_t> writers;
  std::map<TableId, size_t> makers;
  for (size_t number = 0; number < all.size(); ++number) {
    Task& task = all[number];
    const Uses& uses = task.uses;
    if (makers.contains(uses.own)) task.own_after.push_back(makers.at(uses.own));
    if (uses.inner != none && uses.inner != uses.own) task.inner_after.push_back(makers.at(uses.inner));
    for (const ColumnId id : uses.reads)
      (program.columns[id].table == uses.own ? task.own_after : task.inner_after).push_back(writers.at(id));
    if (uses.makes_rows) makers[uses.own] = number;
    for (const ColumnId id : uses.writes) writers[id] = number;
  }
}

bool Tasks::is_roll_up(const Task& task) const {
  if (const auto* reduce = task.as<Reduce>()) return program.columns[reduce->column].reduction.rolls_up;
  return task.as<Group>() != nullptr &&
         (program.is_plain_roll_up(task.uses.own) || program.tables[task.uses.own].is_union());
}

bool Tasks::are_done(const std::vector<size_t>& some) const {
  return std::ranges::all_of(some, [&](size_t number) { return all[number].is_done; });
}

}  // namespace tariffc
