#include "runtime/evaluate/group_totals.h"

#include <algorithm>
#include "runtime/tables/keyed_rows.h"

namespace tariffc {
namespace {

/// A bit for each state that some cell has.
unsigned states_in(const Vector& cells) {
  unsigned states = 0;
  for (size_t row = 0; row < std::min(cells.size, cells.states.size()); ++row)
    states |= 1U << static_cast<unsigned>(cells.states[row]);
  return states;
}

constexpr unsigned bit_of(State state) { return 1U << static_cast<unsigned>(state); }

}  // namespace

GroupTotals::GroupTotals(Context& context, ColumnId column)
    : context_(&context),
      column_(column),
      is_sum_(context.program.columns[column].reduction.fold == Fold::sum),
      aggregator_(context, column, 1) {}

void GroupTotals::grow(size_t groups) { sums_.resize(groups, unseen); }

Total& GroupTotals::rest_of(uint32_t group) {
  if (group >= rest_.size()) rest_.resize(group + size_t{1});
  return rest_[group];
}

Total GroupTotals::total_of(uint32_t group) const {
  Total total = group < rest_.size() ? rest_[group] : Total{};
  if (sums_[group] != unseen) aggregator_.merge(total, {.steps = sums_[group], .seen = true});
  return total;
}

inline void GroupTotals::add_sum(uint32_t group, Int128 steps) {
  int64_t& sum = sums_[group];
  const Int128 total = steps + (sum == unseen ? 0 : sum);
  if (total > unseen && total <= INT64_MAX) [[likely]] {
    sum = static_cast<int64_t>(total);
  } else {
    aggregator_.merge(rest_of(group), {.steps = steps, .seen = true});
  }
}

/// Moves to a scale of which both the present one and `scale` are whole multiples.
void GroupTotals::refine(const Rational& scale) {
  if (scale == aggregator_.scale()) return;
  const Aggregator finer(*context_, column_, sums_.empty() ? scale : common_step(aggregator_.scale(), scale));
  if (finer.scale() == aggregator_.scale()) return;
  for (uint32_t group = 0; group < sums_.size(); ++group) {
    Total total = total_of(group);
    if (group < terms_.size()) aggregator_.add_exactly(total, std::exchange(terms_[group].quotients, {}));
    rest_of(group) = finer.adopt(total, aggregator_);
    sums_[group] = unseen;
  }
  aggregator_ = finer;
}

void GroupTotals::add(const Vector& cells, const GroupRuns& runs, size_t groups) {
  const size_t count = runs.rows.size();
  if (count == 0) return;
  refine(cells.scale);
  if (cells.scale != aggregator_.scale()) {
    Vector finer = cells;
    finer.rescale(aggregator_.scale());
    return add(finer, runs, groups);
  }
  grow(groups);
  const unsigned states = states_in(cells);
  if (aggregator_.keeps_terms(cells)) {
    terms_.resize(groups);
    for (size_t run = 0; run < count; ++run) {
      const uint32_t group = runs.groups[run];
      aggregator_.add(rest_of(group), terms_[group], cells, runs.rows[run].begin, runs.rows[run].end);
    }
  } else if (is_sum_ && cells.denominators.empty() &&
             (states & (bit_of(State::not_in_force) | bit_of(State::oversize))) == 0) {
    add_plain(cells, runs);
    if ((states & bit_of(State::failed)) != 0) add_failures(cells, runs);
  } else {
    for (size_t run = 0; run < count; ++run)
      aggregator_.add(rest_of(runs.groups[run]), cells, runs.rows[run].begin, runs.rows[run].end);
  }
  if ((states & bit_of(State::oversize)) == 0 || !context_->backlog.is_full()) return;
  std::vector<uint32_t> reached(runs.groups.begin(), runs.groups.end());
  std::ranges::sort(reached);
  reached.erase(std::ranges::unique(reached).begin(), reached.end());
  for (const uint32_t group : reached) work_out(group);
}

/// Lets go of the numbers that were put off, each of which keeps its whole batch in memory.
void GroupTotals::work_out(uint32_t group) {
  Total& total = rest_of(group);
  if (total.exact) total.exact = worked_out(total.exact->exact());
  if (group < terms_.size()) aggregator_.work_out(total, terms_[group].put_off);
}

/// Each group takes one entry for all that fail in it.
void GroupTotals::add_failures(const Vector& cells, const GroupRuns& runs) {
  Buffer<KeyedRow> by_group(runs.rows.size());
  for (RowIndex run = 0; run < by_group.size(); ++run) by_group[run] = {runs.groups[run], run};
  sort_by_key(by_group);
  std::vector<FailureId> failures;
  for (size_t at = 0; at < by_group.size(); ++at) {
    const auto [group, run] = by_group[at];
    for (RowIndex row = runs.rows[run].begin; row < runs.rows[run].end; ++row) {
      if (cells.states[row] == State::failed) Failures::append(failures, cells.values[row]);
    }
    if (failures.empty() || (at + 1 < by_group.size() && by_group[at + 1].key == group)) continue;
    const FailureId failure = context_->failures.join(std::exchange(failures, {}));
    aggregator_.merge(rest_of(static_cast<uint32_t>(group)), {.failure = failure, .seen = true});
  }
}

/// Cells that are not present count as zero.
void GroupTotals::add_plain(const Vector& cells, const GroupRuns& runs) {
  const size_t count = runs.rows.size();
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
  refine(other.aggregator_.scale());
  other.refine(aggregator_.scale());
  grow(groups);
  for (size_t group = 0; group < numbers.size(); ++group) {
    if (other.sums_[group] != unseen) add_sum(numbers[group], other.sums_[group]);
    if (group < other.rest_.size() && other.rest_[group].seen)
      aggregator_.merge(rest_of(numbers[group]), other.rest_[group]);
    if (group >= other.terms_.size()) continue;
    terms_.resize(groups);
    if (Terms& terms = terms_[numbers[group]]; terms.empty()) {
      terms = std::move(other.terms_[group]);
    } else {
      terms.quotients.add(other.terms_[group].quotients);
      std::ranges::move(other.terms_[group].put_off, std::back_inserter(terms.put_off));
    }
  }
}

Vector GroupTotals::results(const Frame& rows, std::span<const RowIndex> order) {
  Vector cells(rows.size(), aggregator_.scale());
  const bool is_in_force = context_->is_always_in_force(column_, rows);
  for (size_t row = 0; row < rows.size(); ++row) {
    if (!is_in_force && !context_->schedule.in_force(column_, context_->epoch_of(rows, row))) {
      cells.set_state(row, State::not_in_force);
    } else if (order[row] < terms_.size()) {
      aggregator_.store(aggregator_.close(total_of(order[row]), std::move(terms_[order[row]])), cells, rows,
                        row);
    } else if (order[row] >= rest_.size() && sums_[order[row]] != unseen) {
      cells.values[row] = sums_[order[row]];
    } else {
      aggregator_.store(total_of(order[row]), cells, rows, row);
    }
  }
  return cells;
}

}  // namespace tariffc
