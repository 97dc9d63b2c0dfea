#include "runtime/execute/plain_folds.h"

#include <algorithm>

#include "runtime/execute/pending.h"

namespace tariffc {
namespace {

constexpr RowIndex longest_window = 32;

template <Fold fold>
int64_t combine(int64_t total, int64_t value, bool& overflowed) {
  if constexpr (fold == Fold::sum)
    overflowed |= __builtin_add_overflow(total, value, &total) || total == INT64_MIN;
  if constexpr (fold == Fold::minimum) return std::min(total, value);
  if constexpr (fold == Fold::maximum) return std::max(total, value);
  return fold == Fold::last ? value : total;
}

/// Marks the rows that it leaves as pending.
template <Fold fold, bool has_states>
void fold_slice(const Vector& cells, const RowIndex* rows, const Ranges::Places* spans, Vector& results,
                size_t begin, size_t end) {
  const int64_t* values = cells.values.data();
  const State* states = cells.states.data();
  int64_t* totals = results.values.data();
  State* outcomes = results.states.data();
  RowIndex reached = 0;
  for (size_t row = begin; row < end; ++row) {
    const Ranges::Places span = spans[row];
    if (!has_states && span.end - span.begin - 1 < longest_window) [[likely]] {
      bool overflowed = false;
      int64_t total = values[rows[fold == Fold::last ? span.end - 1 : span.begin]];
      for (RowIndex at = span.begin + 1; fold < Fold::first && at < span.end; ++at)
        total = combine<fold>(total, values[rows[at]], overflowed);
      totals[row] = total;
      if (!overflowed) continue;
    }
    // A long range that shares nothing with those before it has to be read in any case.
    bool gives_up = span.begin > span.end || (span.end - span.begin > longest_window && span.begin < reached);
    reached = std::max(reached, span.end);
    RowIndex at = gives_up ? span.end : span.begin;
    while (has_states && at < span.end && states[rows[at]] == State::missing) ++at;
    const bool is_empty = at == span.end;
    int64_t total = 0;
    if (!is_empty) {
      total = values[rows[at]];
      gives_up |= has_states && states[rows[at]] != State::present;
      while (++at < span.end) {
        if (has_states && states[rows[at]] != State::present) {
          gives_up |= states[rows[at]] != State::missing;
        } else {
          total = combine<fold>(total, values[rows[at]], gives_up);
        }
      }
    }
    totals[row] = gives_up ? 0 : total;
    outcomes[row] = gives_up ? State::pending : is_empty ? State::missing : State::present;
  }
}

/// Folds each partition once, keeping the total at every position. False if some cell or total is not plain.
template <Fold fold>
bool fold_from_starts(const Vector& cells, const Ordering& ordering, const Ranges& ranges, Vector& results) {
  constexpr int64_t nothing = INT64_MIN;
  Buffer<int64_t> totals(ordering.rows.size());
  const int64_t* values = cells.values.data();
  const State* states = cells.states.empty() ? nullptr : cells.states.data();
  const RowIndex* rows = ordering.rows.data();
  bool gives_up = false;
  for (const Ordering::Partition partition : ordering.partitions) {
    int64_t total = nothing;
    for (RowIndex at = partition.begin; at < partition.end; ++at) {
      if (states == nullptr || states[rows[at]] == State::present) {
        total = total == nothing ? values[rows[at]] : combine<fold>(total, values[rows[at]], gives_up);
      } else {
        gives_up |= states[rows[at]] != State::missing;
      }
      totals[at] = total;
    }
  }
  if (gives_up) return false;
  int64_t* const out = results.values.data();
  State* const outcomes = results.states.data();
  for (size_t row = 0; row < results.size; ++row) {
    const auto [begin, end] = ranges.spans[row];
    const int64_t total = begin < end ? totals[end - 1] : nothing;
    out[row] = total;
    if (total != nothing) [[likely]]
      continue;
    out[row] = 0;
    outcomes[row] = begin > end ? State::pending : State::missing;
  }
  return true;
}

template <Fold fold>
void fold_integers(const Context& context, const Reduction& it, const Vector& cells, const Ordering& ordering,
                   const Ranges& ranges, Vector& results) {
  const bool starts_with_partition = it.extent == Extent::all || it.extent == Extent::leading ||
                                     it.extent == Extent::ranked_ahead ||
                                     (it.extent == Extent::rows && it.from == -unbounded_rows);
  if (starts_with_partition && cells.size <= 2 * results.size &&
      fold_from_starts<fold>(cells, ordering, ranges, results))
    return;
  const auto fold_some = cells.states.empty() ? fold_slice<fold, false> : fold_slice<fold, true>;
  in_slices(context, results.size, [&](size_t begin, size_t end) {
    fold_some(cells, ordering.rows.data(), ranges.spans.data(), results, begin, end);
  });
}

/// For cells of any kind. Only ranges of one row are done.
void copy_singles(const Vector& cells, const Ordering& ordering, const Ranges& ranges, Vector& results) {
  Buffer<RowIndex> rows(results.size);
  for (size_t row = 0; row < rows.size(); ++row) {
    const auto [begin, end] = ranges.spans[row];
    rows[row] = end - begin == 1 ? ordering.rows[begin] : 0;
  }
  if (cells.size > 0) results = cells.gather(rows);
  results.states.resize(results.values.size());
  for (size_t row = 0; row < rows.size(); ++row) {
    const auto [begin, end] = ranges.spans[row];
    if (end - begin == 1 && results.states[row] != State::not_in_force) continue;
    results.states[row] = State::pending;
    results.values[row] = 0;
    if (!results.denominators.empty()) results.denominators[row] = 1;
  }
}

}  // namespace

std::vector<RowIndex> fold_plainly(const Context& context, const Reduction& it, const Vector& cells,
                                   const Ordering& ordering, const Ranges& ranges, Vector& results) {
  results.states.resize(results.values.size());
  if (!cells.denominators.empty() ||
      (!cells.states.empty() && (it.extent == Extent::one || it.is_neighbour))) {
    copy_singles(cells, ordering, ranges, results);
  } else {
    constexpr std::array by_fold{fold_integers<Fold::sum>, fold_integers<Fold::minimum>,
                                 fold_integers<Fold::maximum>, fold_integers<Fold::first>,
                                 fold_integers<Fold::last>};
    by_fold.at(static_cast<size_t>(it.fold))(context, it, cells, ordering, ranges, results);
  }
  std::vector<RowIndex> left;
  for (size_t row = results.find(State::pending, 0); row < results.size;) {
    results.states[row] = State::present;
    left.push_back(static_cast<RowIndex>(row));
    ++row;
    if (row < results.size && results.states[row] != State::pending) row = results.find(State::pending, row);
  }
  results.drop_unused_states();
  return left;
}

}  // namespace tariffc
