// A task that adds a large column waits until another needs it. Any other is done as soon as it can be.
#include "compiler/plan/order.h"

#include <algorithm>

namespace tariffc {
namespace {

class Orderer {
 public:
  Orderer(const Tasks& tasks, const StageOption& option) : tasks_(tasks), after_(tasks.all.size()) {
    for (const auto& [table, keys] : option.partitioning.keys)
      largest_ = std::max(largest_, tasks.size_of(table));
    for (size_t number = 0; number < tasks.all.size(); ++number) {
      const Task& task = tasks.all[number];
      is_left_.push_back(option.how[number] != StageOption::How::not_here);
      if (task.is_done) continue;
      for (const ColumnId id : task.uses.reads) ++readers_[id];
      if (!is_left_.back()) continue;
      admitted_.push_back(number);
      after_[number] = task.own_after;
      std::ranges::copy(task.inner_after, std::back_inserter(after_[number]));
      // A roll-up waits for what its first totals fold, so that one pass makes both.
      if (task.as<Reduce>() == nullptr || !tasks.is_roll_up(task)) continue;
      const size_t rows = task.own_after[0];
      std::ranges::copy_if(task.inner_after, std::back_inserter(after_[rows]),
                           [&](size_t it) { return it < rows; });
    }
  }

  std::vector<size_t> order() {
    do_cheap_tasks();
    for (const size_t number : admitted_) {
      if (is_cheap(number)) demand(number);
    }
    for (const size_t number : admitted_) demand(number);
    return std::move(order_);
  }

 private:
  bool is_cheap(size_t number) const {
    constexpr double small_share = 0.1;
    const Uses& uses = tasks_.all[number].uses;
    double growth = static_cast<double>(uses.writes.size()) * tasks_.size_of(uses.own);
    for (const ColumnId id : uses.reads) {
      if (readers_.at(id) == 1) growth -= tasks_.size_of(tasks_.program.columns[id].table);
    }
    return growth <= small_share * largest_;
  }

  void take(size_t number) {
    is_left_[number] = false;
    order_.push_back(number);
    for (const ColumnId id : tasks_.all[number].uses.reads) --readers_[id];
  }

  void do_cheap_tasks() {
    for (const size_t number : admitted_) {
      if (is_left_[number] && std::ranges::none_of(after_[number], [&](size_t it) { return is_left_[it]; }) &&
          is_cheap(number))
        take(number);
    }
  }

  /// The task that is furthest down the plan goes first, since what it needs takes the most room.
  void demand(size_t number) {
    if (!is_left_[number]) return;
    std::ranges::sort(after_[number], std::greater());
    for (const size_t before : after_[number]) demand(before);
    if (is_left_[number]) take(number);
    do_cheap_tasks();
  }

  const Tasks& tasks_;
  std::vector<std::vector<size_t>> after_;
  std::vector<size_t> admitted_;
  std::vector<bool> is_left_;
  std::map<ColumnId, int> readers_;  ///< How many tasks, in this stage or later, have yet to read each.
  double largest_ = 0;
  std::vector<size_t> order_;
};

}  // namespace

std::vector<size_t> order_of(const Tasks& tasks, const StageOption& option) {
  return Orderer(tasks, option).order();
}

}  // namespace tariffc
