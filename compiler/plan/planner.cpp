#include "compiler/plan/planner.h"

#include <algorithm>
#include <map>
#include <set>

#include "compiler/plan/routes.h"
#include "compiler/plan/stages.h"
#include "runtime/program/reads.h"

namespace tariffc {
namespace {

/// Columns are given levels: each is one more than what it must wait for all rows of. The stored
/// formulas of one table and level make one kernel.
class Planner {
 public:
  Planner(const Program& program, const Schedule& schedule, const Needs& needs)
      : program_(program),
        schedule_(schedule),
        needs_(needs),
        reads_(program.columns.size()),
        levels_(program.columns.size()),
        stored_(program.columns.size()) {
    for (ColumnId id = 0; id < std::ssize(reads_); ++id) {
      if (!needs.needs(id)) continue;
      needed_.push_back(id);
      reads_[id] = schedule.reads(id);
    }
  }

  std::vector<Work> make(const std::vector<Output>& outputs) {
    choose_stored(outputs);
    assign_levels();
    std::vector<Work> works;
    for (const std::vector<TableId>& group : needs_.table_groups())
      std::ranges::move(steps_of(group), std::back_inserter(works));
    std::erase_if(works, [&](const Work& work) { return is_only_carried(work); });
    return works;
  }

 private:
  /// A reduction that is never in force reads nothing, and is left to a kernel like any empty formula.
  bool is_reduction(ColumnId id) const {
    return program_.columns[id].role == Role::reduction && !reads_[id].empty();
  }

  bool is_formula(ColumnId id) const {
    const Column& column = program_.columns[id];
    return column.has_formula() || (column.role == Role::reduction && reads_[id].empty());
  }

  /// Whether it computes a reduction again that nothing but its recurrence reads.
  bool is_only_carried(const Work& work) const {
    const auto* step = std::get_if<Reduce>(&work);
    return step != nullptr && program_.columns[step->column].recurrence != none && !stored_[step->column] &&
           !inputs_.contains(step->column);
  }

  void choose_stored(const std::vector<Output>& outputs) {
    for (const Output& output : outputs) {
      for (const ColumnId id : computed_for(program_, schedule_, output)) stored_[id] = true;
    }
    for (const ColumnId id : needs_.watched()) stored_[id] = true;
    for (TableId table = 0; table < std::ssize(program_.tables); ++table) {
      for (const ColumnId id : program_.row_sources(table))
        stored_[id] = stored_[id] || needs_.needs_table(table);
    }
    for (const ColumnId id : needed_) {
      const Column& column = program_.columns[id];

      if (!is_reduction(id)) continue;
      for (const ColumnId read : reads_[id]) {
        stored_[read] = stored_[read] || read != column.reduction.argument || !column.reduction.is_pairwise();
      }
    }
  }

  int level_of_rows(TableId table) const {
    if (table == none || program_.tables[table].source == none) return 0;
    int level = 0;
    for (const TableId source : program_.tables[table].sources())
      level = std::max(level, level_of_rows(source));
    for (const ColumnId key : program_.row_sources(table)) level = std::max(level, levels_[key]);
    return level + 1;
  }

  /// A reduction across all of a table's keys takes a stage of its own. What waits for it is put far above
  /// the rest, so that no kernel holds back a column that need not wait.
  int rise_of(ColumnId id) const {
    constexpr int far = 1 << 10;
    const Reduction& it = program_.columns[id].reduction;
    const std::vector<ColumnId>& keys = program_.tables[program_.columns[it.argument].table].keys;
    const bool crosses = !keys.empty() && it.extent != Extent::one &&
                         std::ranges::find_first_of(keys, it.partition) == keys.end();
    return crosses ? far : 1;
  }

  void assign_levels() {
    Graph graph = reads_;
    for (const ColumnId id : needed_) {
      if (const TableId table = program_.columns[id].table; table != none)
        std::ranges::copy(columns_behind_rows(program_, table), std::back_inserter(graph[id]));
    }
    for (const std::vector<ColumnId>& component : strong_components(graph)) {
      if (!needs_.needs(component[0])) continue;
      int level = level_of_rows(program_.columns[component[0]].table);
      for (const ColumnId id : component) {
        for (const ColumnId read : reads_[id]) level = std::max(level, levels_[read]);
      }
      if (component.size() == 1) {
        levels_[component[0]] = level + (is_reduction(component[0]) ? rise_of(component[0]) : 0);
        continue;
      }
      // The recurrence computes what is carried. The rest of the cycle follows as if it were none.
      Compute recurrence{program_.columns[component[0]].table};
      for (const ColumnId id : component) {
        levels_[id] = level + 2;
        if (is_reduction(id)) recurrence.carried.push_back(id);
        if (is_reduction(id)) recurrence.outputs.push_back(program_.columns[id].reduction.argument);
      }
      make_set(recurrence.carried);
      make_set(recurrence.outputs);
      for (const ColumnId id : recurrence.outputs) levels_[id] = level + 1;
      recurrences_.push_back(std::move(recurrence));
    }
  }

  std::vector<Work> steps_of(const std::vector<TableId>& tables) {
    std::map<int, std::vector<ColumnId>> by_level;
    for (const TableId table : tables) by_level.try_emplace(level_of_rows(table));
    for (const ColumnId id : needed_) {
      if (std::ranges::count(tables, program_.columns[id].table) > 0) by_level[levels_[id]].push_back(id);
    }
    std::vector<Work> steps;
    for (const auto& [level, columns] : by_level) {
      for (const TableId table : tables) {
        if (level_of_rows(table) != level) continue;
        steps.push_back(program_.tables[table].source == none ? Work(Hold{table}) : Work(Group{table}));
        for (size_t i = 1; i <= program_.tables[table].other_sources.size(); ++i)
          steps.emplace_back(Group{.table = table, .source = i});
      }
      for (const ColumnId id : columns) {
        if (is_reduction(id)) steps.emplace_back(reduce(id));
      }
      for (const Compute& recurrence : recurrences_) {
        if (std::ranges::count(columns, recurrence.outputs[0]) > 0) steps.emplace_back(fuse(recurrence));
      }
      for (const TableId table : tables) {
        Compute kernel{table};
        std::ranges::copy_if(columns, std::back_inserter(kernel.outputs), [&](ColumnId id) {
          return program_.columns[id].table == table && stored_[id] && is_formula(id) && !done_.contains(id);
        });
        if (!kernel.outputs.empty()) steps.emplace_back(fuse(std::move(kernel)));
      }
    }
    return steps;
  }

  Reduce reduce(ColumnId id) {
    const Reduction& reduction = program_.columns[id].reduction;
    if (!reduction.is_pairwise()) return {id};
    Reduce step{id, fuse({program_.columns[reduction.argument].table, {}, {reduction.argument}, {}, true})};
    done_.erase(reduction.argument);
    return step;
  }

  /// Fills in the inputs: the stored columns that the outputs come down to.
  Compute fuse(Compute kernel) {
    const ColumnId start = program_.tables[kernel.table].start;
    reachable(reads_.size(), kernel.outputs, [&](ColumnId id) {
      if (is_formula(id) && !done_.contains(id)) return reads_[id];
      if (id != start && std::ranges::count(kernel.carried, id) == 0) kernel.inputs.push_back(id);
      return std::vector<ColumnId>{};
    });
    make_set(kernel.inputs);
    if (start != none) kernel.inputs.insert(kernel.inputs.begin(), start);
    inputs_.insert(kernel.inputs.begin(), kernel.inputs.end());
    done_.insert(kernel.outputs.begin(), kernel.outputs.end());
    return kernel;
  }

  const Program& program_;
  const Schedule& schedule_;
  const Needs& needs_;
  std::vector<ColumnId> needed_;
  Graph reads_;
  std::vector<int> levels_;
  std::vector<bool> stored_;
  std::set<ColumnId> done_;
  std::set<ColumnId> inputs_;  ///< Of any kernel.
  std::vector<Compute> recurrences_;
};

}  // namespace

Plan make_plan(const Program& program, const Schedule& schedule, const Needs& needs,
               const std::vector<Output>& outputs, const Sizes& sizes) {
  Tasks tasks(program, schedule, needs, outputs, sizes, Planner(program, schedule, needs).make(outputs));
  return route(program, schedule, needs, outputs, make_stages(tasks));
}

}  // namespace tariffc
