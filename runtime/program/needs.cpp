#include "runtime/program/needs.h"

#include <algorithm>
#include <map>

#include "runtime/program/reads.h"

namespace tariffc {

std::vector<ColumnId> computed_for(const Program& program, const Schedule& schedule, const Output& output) {
  std::vector<ColumnId> columns = output.columns;
  std::ranges::copy(program.tables[output.table].gates, std::back_inserter(columns));
  for (const ColumnId check : output.checks) {
    columns.push_back(check);
    for (size_t epoch = 0; epoch < schedule.epochs(); ++epoch) {
      if (!schedule.in_force(check, epoch)) continue;
      for (const MessagePart& part :
           program.columns[check].versions[schedule.version(check, epoch)].message) {
        columns.push_back(part.value);
      }
    }
  }
  make_set(columns);
  return columns;
}

Needs::Needs(const Program& program, const Schedule& schedule, const std::vector<Output>& outputs,
             bool lenient, const std::vector<ColumnId>& watched)
    : program_(program),
      schedule_(schedule),
      first_table_(static_cast<int32_t>(program.columns.size())),
      watched_(watched),
      settled_(program.tables.size()) {
  std::vector<int32_t> tables;
  for (const Output& output : outputs) {
    tables.push_back(first_table_ + output.table);
    for (const TableId root : program.roots_of(output.table)) settled_[root] = true;
    for (const auto* list : {&output.columns, &output.checks})
      roots_.insert(roots_.end(), list->begin(), list->end());
  }
  const std::vector<int32_t> asked = roots_;
  for (const Output& output : outputs)
    std::ranges::copy(program.tables[output.table].gates, std::back_inserter(roots_));
  roots_.insert(roots_.end(), tables.begin(), tables.end());
  needed_ = for_result_ = reach(roots_, std::nullopt);
  if (!watched.empty()) {
    const std::vector<bool> more = reach(watched, std::nullopt);
    for (size_t i = 0; i < needed_.size(); ++i) needed_[i] = needed_[i] || more[i];
  }

  always_ = lenient ? reach(tables, 0) : for_result_;
  for (size_t epoch = 0; epoch < schedule.epochs() && !lenient; ++epoch) {
    const bool has_rule = std::ranges::any_of(asked, [&](ColumnId id) {
      return program.columns[id].role != Role::step && program.columns[id].has_formula() &&
             schedule.in_force(id, epoch);
    });
    if (!has_rule || (epoch == 0 && schedule.epochs() > 1 && schedule.earliest() != first_date)) continue;
    const std::vector<bool> then = in_epoch(epoch);
    for (size_t i = 0; i < always_.size(); ++i) always_[i] = always_[i] && then[i];
  }

  for (ColumnId id = 0; id < first_table_; ++id) {
    const Column& column = program.columns[id];
    if (!for_result_[id] || column.role != Role::rule) continue;
    for (const TableId root : program.roots_of(column.table)) settled_[root] = true;
  }
  for (size_t table = 0; table < settled_.size(); ++table) {
    if (program.tables[table].timing == Timing::onward) settled_[table] = false;
  }
  group_tables();
}

std::vector<bool> Needs::reach(const std::vector<int32_t>& roots, std::optional<size_t> epoch) const {
  return reachable(first_table_ + program_.tables.size(), roots, [&](int32_t vertex) {
    std::vector<int32_t> next;
    if (vertex >= first_table_) {
      const Table& table = program_.tables[vertex - first_table_];
      next = spine_of(table);
      for (const TableId source : table.sources()) next.push_back(first_table_ + source);
      std::ranges::copy(program_.row_sources(vertex - first_table_), std::back_inserter(next));
      return next;
    }
    next = epoch ? schedule_.reads(vertex, *epoch) : schedule_.reads(vertex);
    if (const TableId table = program_.columns[vertex].table; table != none)
      next.push_back(first_table_ + table);
    return next;
  });
}

std::vector<TableId> Needs::table_order() const {
  std::vector<TableId> order;
  for (std::vector<TableId> group : groups_) {
    // A table rests on more tables than any that it rests on does.
    std::map<TableId, ptrdiff_t> depths;
    for (const TableId table : group.size() > 1 ? group : std::vector<TableId>{}) {
      const std::vector<bool> reached = reach({first_table_ + table}, std::nullopt);
      depths[table] = std::count(reached.begin() + first_table_, reached.end(), true);
    }
    std::ranges::stable_sort(group, {}, [&](TableId table) { return depths[table]; });
    std::ranges::copy(group, std::back_inserter(order));
  }
  std::ranges::stable_partition(order, [&](TableId table) { return program_.tables[table].source == none; });
  return order;
}

void Needs::group_tables() {
  Graph graph(program_.tables.size());
  for (ColumnId id = 0; id < first_table_; ++id) {
    const Column& column = program_.columns[id];
    if (!needed_[id] || column.role != Role::reduction || schedule_.reads(id).empty()) continue;
    graph[column.table].push_back(program_.columns[column.reduction.argument].table);
  }
  for (TableId table = 0; table < std::ssize(graph); ++table) {
    std::ranges::copy(program_.tables[table].sources(), std::back_inserter(graph[table]));
    make_set(graph[table]);
    if (!needs_table(table)) graph[table].clear();
  }
  for (std::vector<TableId>& group : strong_components(graph)) {
    std::ranges::sort(group);
    if (needs_table(group[0])) groups_.push_back(std::move(group));
  }
}

}  // namespace tariffc
