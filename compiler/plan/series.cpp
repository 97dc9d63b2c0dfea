#include "compiler/plan/series.h"

#include <set>

namespace tariffc {
namespace {

/// Sorts the steps that follow a table's `Hold` into those that do not rest on it, those that a block of its
/// series can do, and those that wait for all blocks.
class Sorter {
 public:
  Sorter(const Program& program, TableId table)
      : program_(program), result_{table, program.tables[table].keys} {}

  /// False if the step needs the whole table at once.
  bool take(const Step& step) {
    is_own_ = false;
    if (!std::visit([&](const auto& each) { return take_one(each); }, step)) return false;
    if (!is_own_) (rests_on_table_ ? later_ : earlier_).push_back(step);
    return !result_.keys.empty();
  }

  /// A table that is only looked up gains nothing from being cut.
  bool is_worthwhile() const { return is_folded_; }

  std::vector<Step> finish(std::vector<ColumnId> kept) {
    result_.kept = std::move(kept);
    result_.overtaking = earlier_.size();
    std::vector<Step> steps{std::move(result_)};
    for (auto* list : {&earlier_, &later_}) std::ranges::move(*list, std::back_inserter(steps));
    return steps;
  }

 private:
  TableId table_of(ColumnId id) const { return program_.columns[id].table; }
  bool is_late(ColumnId id) const {
    return id != none && (late_columns_.contains(id) || late_tables_.contains(table_of(id)));
  }
  bool any_late(const std::vector<ColumnId>& ids) const {
    return std::ranges::any_of(ids, [&](ColumnId id) { return is_late(id); });
  }

  bool reads_late(const Reduce& step) const {
    const Reduction& it = program_.columns[step.column].reduction;
    return is_late(step.column) || is_late(it.argument) || is_late(it.instant) || any_late(it.partition) ||
           any_late(it.probe) || any_late(step.pairs.inputs) || any_late(it.captures) ||
           std::ranges::any_of(it.order, [&](const SortKey& key) { return is_late(key.column); });
  }

  /// Keeps only the keys that a reduction over the table stays within.
  bool narrow(ColumnId column) {
    const Reduction& it = program_.columns[column].reduction;
    is_folded_ = is_folded_ || (it.extent != Extent::one && it.extent != Extent::holding);
    std::erase_if(result_.keys, [&](ColumnId key) {
      const auto found = std::ranges::find(it.partition, key);
      return found == it.partition.end() ||
             (table_of(column) == result_.table &&
              it.probe[static_cast<size_t>(found - it.partition.begin())] != key);
    });
    // A row whose partition cannot be computed fails every other.
    return std::ranges::all_of(it.partition,
                               [&](ColumnId id) { return program_.columns[id].role == Role::key; });
  }

  /// Making a table's rows can end the run, so those steps keep their order among themselves.
  bool follows_late_rows() const { return !late_tables_.empty(); }

  bool take_one(const Hold& step) {
    rests_on_table_ = follows_late_rows();
    if (rests_on_table_) late_tables_.insert(step.table);
    return true;
  }

  bool take_one(const Group& step) {
    const TableId source = program_.tables[step.table].source;
    rests_on_table_ =
        source == result_.table || follows_late_rows() || any_late(program_.row_sources(step.table));
    if (rests_on_table_) late_tables_.insert(step.table);
    if (source != result_.table) return true;
    result_.feeds.push_back(step);
    return program_.is_plain_roll_up(step.table) && !any_late(program_.row_sources(step.table));
  }

  bool take_one(const Compute& step) {
    rests_on_table_ = late_tables_.contains(step.table) || any_late(step.inputs) ||
                      std::ranges::any_of(step.carried, [&](ColumnId id) { return reads_late({id}); });
    if (step.table != result_.table) {
      if (rests_on_table_) late_columns_.insert(step.outputs.begin(), step.outputs.end());
      return true;
    }
    is_own_ = true;
    result_.steps.emplace_back(step);
    return !rests_on_table_ && std::ranges::all_of(step.carried, [&](ColumnId id) { return narrow(id); });
  }

  bool take_one(const Reduce& step) {
    const Reduction& it = program_.columns[step.column].reduction;
    const bool reads_table = table_of(it.argument) == result_.table;
    rests_on_table_ = reads_late(step);
    is_own_ = reads_table || table_of(step.column) == result_.table;
    if (table_of(step.column) == result_.table) {
      result_.steps.emplace_back(step);
      return !rests_on_table_ && (!reads_table || narrow(step.column));
    }
    if (reads_table || rests_on_table_) late_columns_.insert(step.column);
    if (!reads_table) return true;
    const auto feed = std::ranges::find(result_.feeds, table_of(step.column), &Group::table);
    if (it.rolls_up && feed != result_.feeds.end()) {
      feed->totals.push_back(step.column);
      return true;
    }
    result_.outward.push_back(step);
    return !rests_on_table_ && narrow(step.column);
  }

  bool take_one(const Stream& step) {
    rests_on_table_ = follows_late_rows();
    for (const BatchStep& each : step.steps) {
      const auto* reduce = std::get_if<Reduce>(&each);
      if (reduce != nullptr && table_of(program_.columns[reduce->column].reduction.argument) == result_.table)
        return false;
      rests_on_table_ = rests_on_table_ || (reduce != nullptr && reads_late(*reduce));
    }
    for (const Group& feed : step.feeds) {
      if (rests_on_table_) late_tables_.insert(feed.table);
    }
    if (rests_on_table_) late_tables_.insert(step.table);
    return true;
  }

  bool take_one(const BySeries&) { return false; }

  const Program& program_;
  BySeries result_;
  std::vector<Step> earlier_;
  std::vector<Step> later_;
  std::set<ColumnId> late_columns_;
  std::set<TableId> late_tables_;
  bool is_folded_ = false;

  // Of the step in hand.
  bool rests_on_table_ = false;
  bool is_own_ = false;
};

}  // namespace

// One table is enough: the finest is the one that is large.
Plan plan_by_series(const Program& program, const Schedule& schedule, const Needs& needs,
                    const std::vector<Output>& outputs, Plan plan) {
  std::vector<std::pair<int64_t, size_t>> candidates;
  for (size_t at = 0; at < plan.steps.size(); ++at) {
    const auto* hold = std::get_if<Hold>(&plan.steps[at]);
    if (hold == nullptr || !needs.always_needs_table(hold->table)) continue;
    const Table& table = program.tables[hold->table];
    if (table.timing == Timing::timeless || table.timing == Timing::onward || table.keys.empty()) continue;
    constexpr int64_t usual_span = 300;
    candidates.emplace_back(table.timing == Timing::spans
                                ? usual_span
                                : table.grain.seconds + (table.grain.months * 31 * seconds_per_day),
                            at);
  }
  std::ranges::sort(candidates);
  for (const auto& [length, at] : candidates) {
    const auto first = plan.steps.begin() + static_cast<std::ptrdiff_t>(at);
    const TableId table = std::get<Hold>(*first).table;
    Sorter sorter(program, table);
    if (!std::all_of(first + 1, plan.steps.end(), [&](const Step& step) { return sorter.take(step); }) ||
        !sorter.is_worthwhile())
      continue;
    std::vector<ColumnId> kept;
    for (const Output& output : outputs) {
      if (output.table != table) continue;
      std::ranges::copy(spine_of(program.tables[table]), std::back_inserter(kept));
      std::ranges::copy(computed_for(program, schedule, output), std::back_inserter(kept));
    }
    plan.steps.erase(first, plan.steps.end());
    std::ranges::move(sorter.finish(std::move(kept)), std::back_inserter(plan.steps));
    break;
  }
  return plan;
}

}  // namespace tariffc
