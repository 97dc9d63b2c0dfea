#include "runtime/execute/short_folds.h"

#include <algorithm>

#include "runtime/execute/kernels.h"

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

template <bool has_states>
auto* folder_for(Fold fold) {
  switch (fold) {
    case Fold::sum: return fold_slice<Fold::sum, has_states>;
    case Fold::minimum: return fold_slice<Fold::minimum, has_states>;
    case Fold::maximum: return fold_slice<Fold::maximum, has_states>;
    case Fold::first: return fold_slice<Fold::first, has_states>;
    default: return fold_slice<Fold::last, has_states>;
  }
}

}  // namespace

std::vector<RowIndex> fold_short_ranges(const Context& context, Fold fold, const Vector& cells,
                                        const Ordering& ordering, const Ranges& ranges, Vector& results) {
  std::vector<RowIndex> left;
  results.states.resize(results.values.size());
  const auto fold_some = cells.states.empty() ? folder_for<false>(fold) : folder_for<true>(fold);
  in_slices(context, results.size, [&](size_t begin, size_t end) {
    fold_some(cells, ordering.rows.data(), ranges.spans.data(), results, begin, end);
  });
  for (size_t row = 0; (row = results.find(State::pending, row)) < results.size; ++row) {
    results.states[row] = State::present;
    left.push_back(static_cast<RowIndex>(row));
  }
  results.drop_unused_states();
  return left;
}

}  // namespace tariffc
