#include "compiler/plan/routes.h"

#include <algorithm>
#include <ranges>
#include <set>

#include "runtime/execute/ranges.h"

namespace tariffc {
namespace {

constexpr size_t whole_tables = Exchange::whole_tables;

void mark_last_orderings(const Program& program, Stage& stage) {
  std::set<KnownRanges::Key> ranges;
  std::set<Orderings::Key> orderings;
  for (Step& step : stage.steps | std::views::reverse) {
    const ColumnId id = reduction_of(step.work);
    if (id == none) continue;
    const auto* reduce = std::get_if<Reduce>(&step.work);
    const KnownRanges::Key key = KnownRanges::key_of(program, id);
    step.drops_ranges = ranges.insert(key).second;
    if (reduce == nullptr || !reduce->is_shared)
      step.drops_ordering = orderings.insert(std::get<Orderings::Key>(key)).second;
    for (const ColumnId carried :
         reduce == nullptr ? std::get<Compute>(step.work).carried : std::vector<ColumnId>{})
      ranges.insert(KnownRanges::key_of(program, carried));
  }
}

class Router {
 public:
  Router(const Program& program, const Schedule& schedule, const Needs& needs,
         const std::vector<Output>& outputs)
      : program_(program), schedule_(schedule), needs_(needs), outputs_(outputs) {}

  Plan route(std::vector<Stage> stages) {
    plan_.stages = std::move(stages);
    plan_.drops.resize(plan_.stages.size());
    local_.resize(plan_.stages.size());
    for (at_ = 0; at_ < plan_.stages.size(); ++at_) {
      supply(plan_.stages[at_]);
      mark_last_orderings(program_, plan_.stages[at_]);
    }
    for (size_t stage = 0; stage < local_.size(); ++stage) {
      for (const auto& [id, step] : local_[stage]) {
        if (step != at_end) plan_.stages[stage].steps[step].drops.push_back(id);
      }
    }
    for (const auto& [id, last] : whole_)
      (last.second == at_end ? plan_.drops[last.first] : plan_.stages[last.first].steps[last.second].drops)
          .push_back(id);
    return std::move(plan_);
  }

 private:
  static constexpr size_t at_end = SIZE_MAX;

  /// By table, the columns that a stage must be given.
  using Wants = std::map<TableId, std::set<ColumnId>>;

  /// One side of a stage: its partitions' own rows, or the whole tables.
  struct Side {
    bool is_whole;
    Wants wants;
    std::set<TableId> made;
  };

  void note(Side& side, ColumnId id, size_t step) {
    const bool is_divided = plan_.stages[at_].partitioning.is != Partitioning::Is::whole;
    if (side.is_whole) {
      whole_[id] = {at_, is_divided ? at_end : step};
    } else {
      local_[at_][id] = step;
      latest_[id] = at_;
    }
  }

  bool has(const Side& side, ColumnId id) const {
    return side.is_whole ? whole_.contains(id) : local_[at_].contains(id);
  }

  void supply(const Stage& stage) {
    Side whole{true};
    Side local{false};
    Side& usual = stage.partitioning.is == Partitioning::Is::whole ? whole : local;
    const std::map<ColumnId, size_t> suppliers = latest_;
    const auto visit = [&](const Uses& uses, Side& own, Side& inner, size_t step) {
      if (uses.makes_rows) own.made.insert(uses.own);
      own.wants[uses.own];
      if (uses.inner != none) inner.wants[uses.inner];
      for (const ColumnId id : uses.reads) {
        const TableId table = program_.columns[id].table;
        Side& side = table == uses.own ? own : inner;
        if (!has(side, id)) side.wants[table].insert(id);
        note(side, id, step);
      }
      for (const ColumnId id : uses.writes) note(own, id, step);
    };
    if (stage.reads != none) visit(uses_of(program_, needs_, Hold{stage.reads}), local, local, at_end);
    for (size_t step = 0; step < stage.steps.size(); ++step) {
      const Work& work = stage.steps[step].work;
      const bool is_fed = std::holds_alternative<Group>(work) && std::get<Group>(work).is_fed;
      const bool is_shared = std::holds_alternative<Reduce>(work) && std::get<Reduce>(work).is_shared;
      visit(uses_of(program_, needs_, work), is_fed ? whole : usual, is_shared ? whole : usual, step);
    }
    for (const TableId table : stage.delivers)
      visit(uses_of_delivery(program_, schedule_, outputs_, table), usual, usual, at_end);
    for (const Side* side : {&whole, &local}) {
      for (const auto& [table, columns] : side->wants) {
        if (!side->made.contains(table)) bring(table, columns, side->is_whole, suppliers);
      }
    }
    for (const auto& [table, columns] : local.wants) latest_rows_[table] = at_;
    for (const auto& [table, columns] : whole.wants) keep_whole(table);
  }

  void keep_whole(TableId table) {
    whole_rows_.insert(table);
    for (const ColumnId id : spine_of(program_.tables[table])) whole_[id] = {at_, at_end};
  }

  void bring(TableId id, const std::set<ColumnId>& columns, bool gathers,
             const std::map<ColumnId, size_t>& suppliers) {
    const Table& table = program_.tables[id];
    bool needs_spine = !gathers || !whole_rows_.contains(id);
    std::map<size_t, std::vector<ColumnId>> by_supplier;
    for (const ColumnId column : columns)
      by_supplier[suppliers.contains(column) ? suppliers.at(column) : whole_tables].push_back(column);
    if (by_supplier.empty() && needs_spine)
      by_supplier[latest_rows_.contains(id) ? latest_rows_[id] : whole_tables];
    for (const auto& [from, some] : by_supplier) {
      Exchange exchange{id, {}, from, at_, gathers};
      if (std::exchange(needs_spine, false)) {
        exchange.columns = spine_of(table);
      } else if (table.timing == Timing::spans) {
        exchange.columns = {table.start};
      }
      for (const ColumnId column : some) {
        exchange.columns.push_back(column);
        if (from == whole_tables) {
          whole_[column] = {at_, at_end};
        } else {
          local_[from][column] = at_end;
        }
      }
      if (from == whole_tables) keep_whole(id);
      plan_.exchanges.push_back(std::move(exchange));
    }
  }

  const Program& program_;
  const Schedule& schedule_;
  const Needs& needs_;
  const std::vector<Output>& outputs_;
  Plan plan_;
  size_t at_ = 0;

  // Where each column is, with the last step so far that uses it there.
  std::vector<std::map<ColumnId, size_t>> local_;  ///< By stage.
  std::map<ColumnId, std::pair<size_t, size_t>> whole_;
  std::set<TableId> whole_rows_;

  // The last divided stage that has each.
  std::map<ColumnId, size_t> latest_;
  std::map<TableId, size_t> latest_rows_;
};

}  // namespace

Plan route(const Program& program, const Schedule& schedule, const Needs& needs,
           const std::vector<Output>& outputs, std::vector<Stage> stages) {
  return Router(program, schedule, needs, outputs).route(std::move(stages));
}

}  // namespace tariffc
