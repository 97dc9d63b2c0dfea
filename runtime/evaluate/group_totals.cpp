#include "runtime/evaluate/group_totals.h"

namespace tariffc {
namespace {

/// Whether every cell is a plain integer, or missing and so zero.
bool adds_plainly(const Vector& cells) {
  uint8_t states = 0;
  for (size_t row = 0; row < std::min(cells.size, cells.states.size()); ++row)
    states |= static_cast<uint8_t>(cells.states[row]);
  return cells.denominators.empty() && states <= static_cast<uint8_t>(State::missing);
}

}  // namespace

GroupTotals::GroupTotals(Context& context, ColumnId column)
    : context_(&context),
      column_(column),
      is_sum_(context.program.columns[column].reduction.fold == Fold::sum),
      folder_(context, column, 1) {}

void GroupTotals::grow(size_t groups) { sums_.resize(groups, unseen); }

Total& GroupTotals::rest_of(uint32_t group) {
  if (group >= rest_.size()) rest_.resize(group + size_t{1});
  return rest_[group];
}

Total GroupTotals::total_of(uint32_t group) const {
  Total total = group < rest_.size() ? rest_[group] : Total{};
  if (sums_[group] != unseen) folder_.merge(total, {.steps = sums_[group], .seen = true});
  return total;
}

inline void GroupTotals::add_sum(uint32_t group, Int128 steps) {
  int64_t& sum = sums_[group];
  const Int128 total = steps + (sum == unseen ? 0 : sum);
  if (total > unseen && total <= INT64_MAX) [[likely]] {
    sum = static_cast<int64_t>(total);
  } else {
    folder_.merge(rest_of(group), {.steps = steps, .seen = true});
  }
}

/// Moves to a scale of which both the present one and `scale` are whole multiples.
void GroupTotals::refine(const Rational& scale) {
  if (scale == folder_.scale()) return;
  const Folder finer(*context_, column_, sums_.empty() ? scale : common_step(folder_.scale(), scale));
  if (finer.scale() == folder_.scale()) return;
  for (uint32_t group = 0; group < sums_.size(); ++group) {
    rest_of(group) = finer.adopt(total_of(group), folder_);
    sums_[group] = unseen;
  }
  folder_ = finer;
}

void GroupTotals::add(const Vector& cells, const GroupRuns& runs, size_t groups) {
  const size_t count = runs.rows.size();
  if (count == 0) return;
  refine(cells.scale);
  if (cells.scale != folder_.scale()) {
    Vector finer = cells;
    finer.rescale(folder_.scale());
    return add(finer, runs, groups);
  }
  grow(groups);
  if (!is_sum_ || !adds_plainly(cells)) {
    for (size_t run = 0; run < count; ++run)
      folder_.add(rest_of(runs.groups[run]), cells, runs.rows[run].begin, runs.rows[run].end);
    return;
  }
  const int64_t* values = cells.values.data();
  const State* states = cells.states.empty() ? nullptr : cells.states.data();
  constexpr size_t ahead = 32;
  for (size_t run = 0; run < count; ++run) {
    __builtin_prefetch(&sums_[runs.groups[std::min(run + ahead, count - 1)]]);
    const auto [begin, end] = runs.rows[run];
    const uint32_t group = runs.groups[run];
    const int64_t first =
        values[begin] & -static_cast<int64_t>(states == nullptr || states[begin] == State::present);
    if (int64_t sum = 0; end - begin == 1 && sums_[group] != unseen &&
                         !__builtin_add_overflow(sums_[group], first, &sum) && sum != unseen) {
      sums_[group] = sum;
      continue;
    }
    Int128 steps = 0;
    bool is_seen = states == nullptr;
    for (size_t row = begin; row < end; ++row) {
      const bool is_present = states == nullptr || states[row] == State::present;
      steps += values[row] & -static_cast<int64_t>(is_present);
      is_seen |= is_present;
    }
    // Whether a cell is missing cannot be foreseen, but whether its group has been seen can.
    if (is_seen | (sums_[group] != unseen)) add_sum(group, steps);
  }
}

void GroupTotals::absorb(GroupTotals other, std::span<const uint32_t> numbers, size_t groups) {
  if (numbers.empty()) return;
  refine(other.folder_.scale());
  other.refine(folder_.scale());
  grow(groups);
  for (size_t group = 0; group < numbers.size(); ++group) {
    if (other.sums_[group] != unseen) add_sum(numbers[group], other.sums_[group]);
    if (group < other.rest_.size() && other.rest_[group].seen)
      folder_.merge(rest_of(numbers[group]), other.rest_[group]);
  }
}

Vector GroupTotals::results(const Frame& rows, std::span<const RowIndex> order) const {
  Vector cells(rows.size(), folder_.scale());
  const bool is_in_force = context_->is_always_in_force(column_, rows);
  for (size_t row = 0; row < rows.size(); ++row) {
    if (!is_in_force && !context_->schedule.in_force(column_, context_->epoch_of(rows, row))) {
      cells.set_state(row, State::not_in_force);
    } else if (order[row] >= rest_.size() && sums_[order[row]] != unseen) {
      cells.values[row] = sums_[order[row]];
    } else {
      folder_.store(total_of(order[row]), cells, rows, row);
    }
  }
  return cells;
}

}  // namespace tariffc
