#include "runtime/execute/picker.h"

#include <algorithm>
#include <numeric>
#include "runtime/execute/fold_tree.h"

namespace tariffc {
namespace {

/// Orders rows that have values, those that the pick would take first.
auto is_better(const Vector& cells, Pick::Is pick) {
  const int sign = pick == Pick::Is::highest ? -1 : 1;
  const bool is_plain = cells.denominators.empty() && cells.oversize.empty();
  return [&cells, sign, is_plain, values = cells.values.data()](RowIndex a, RowIndex b) {
    if (!is_plain) return cells.compare(a, b) * sign < 0;
    return sign > 0 ? values[a] < values[b] : values[b] < values[a];
  };
}

void apply(Pick::Is pick, int64_t count, const Vector& cells, std::vector<RowIndex>& rows) {
  if (goes_by_value(pick)) {
    const auto values = std::ranges::partition(rows, [&](RowIndex row) { return !cells.has_value(row); });
    const auto cut = values.begin() + std::min(count, std::ssize(values));
    std::ranges::nth_element(values, cut, is_better(cells, pick));
    rows.erase(cut, rows.end());
    return;
  }
  std::erase_if(rows, [&](RowIndex row) { return cells.state(row) == State::missing; });
  const int64_t spare = std::max<int64_t>(std::ssize(rows) - count, 0);
  const auto first = pick == Pick::Is::first ? rows.end() - spare : rows.begin();
  rows.erase(first, first + spare);
}

}  // namespace

Picker::Picker(Context& context, const Reduction& reduction, const Frame& outer)
    : context_(context), reduction_(reduction), counts_(outer, reduction.counts()) {
  const bool only_grows = reduction.extent == Extent::rows && reduction.from == -unbounded_rows;
  if (reduction.picks.empty() || !only_grows) return;
  most_kept_ = 0;
  for (size_t row = 0; row < outer.size(); ++row) {
    if (has_counts(row)) most_kept_ = std::max(most_kept_, static_cast<size_t>(counts_.tuple[0]));
  }
}

bool Picker::have_same_counts(size_t a, size_t b) {
  if (counts_.is_plain()) return counts_.are_same(a, b);
  counts_.read(a);
  const std::vector<int64_t> first = counts_.tuple;
  counts_.read(b);
  return first == counts_.tuple;
}

Total Picker::of(const Aggregator& aggregator, const Vector& cells, std::vector<RowIndex> rows,
                 size_t outer_row) {
  counts_.read(outer_row);
  for (size_t i = 0; i < reduction_.picks.size(); ++i)
    apply(reduction_.picks[i].is, counts_.tuple[i], cells, rows);
  return fold(aggregator, cells, rows);
}

Total Picker::fold(const Aggregator& aggregator, const Vector& cells, std::span<const RowIndex> rows) const {
  if (std::ranges::any_of(rows, [&](RowIndex row) { return aggregator.is_hard(cells, row); })) {
    const FoldTree tree(context_, reduction_.fold, cells, rows);
    if (auto total = tree.over(0, static_cast<RowIndex>(rows.size()))) return std::move(*total);
  }
  Total total;
  for (const RowIndex row : rows) aggregator.add(total, cells, row);
  return total;
}

Total Picker::of_run(const Aggregator& aggregator, const Vector& cells, RowIndex begin, RowIndex end,
                     size_t outer_row) {
  if (!reduction_.picks.empty()) {
    std::vector<RowIndex> rows(end - begin);
    std::iota(rows.begin(), rows.end(), begin);
    return of(aggregator, cells, std::move(rows), outer_row);
  }
  Total total;
  if (begin < end) aggregator.add(total, cells, begin, end);
  return total;
}

std::pair<RowIndex, RowIndex> Picker::narrow(const Vector& cells, std::span<const RowIndex> rows,
                                             RowIndex begin, RowIndex end, size_t outer_row) {
  counts_.read(outer_row);
  for (size_t i = 0; i < reduction_.picks.size(); ++i) {
    const bool is_first = reduction_.picks[i].is == Pick::Is::first;
    RowIndex length = 0;
    for (int64_t left = counts_.tuple[i]; left > 0 && length < end - begin; ++length)
      left -= cells.state(rows[is_first ? begin + length : end - 1 - length]) == State::missing ? 0 : 1;
    begin = is_first ? begin : end - length;
    end = begin + length;
  }
  return {begin, end};
}

void Picker::slide(const Aggregator& aggregator, const Vector& cells, std::span<const RowIndex> rows,
                   RowIndex begin, RowIndex end) {
  const auto better = is_better(cells, reduction_.picks[0].is);
  for (; is_sorted_ && begin_ < begin; ++begin_) {
    const RowIndex row = rows[begin_];
    // Equal values can stand in for each other, but a fault cannot be taken out of a total.
    if (cells.has_value(row)) sorted_.erase(std::ranges::lower_bound(sorted_, row, better));
    is_sorted_ = cells.has_value(row) || cells.state(row) == State::missing;
  }
  const bool starts_anew = !std::exchange(is_sorted_, true);
  if (starts_anew) {
    sorted_.clear();
    faults_ = {};
    begin_ = end_ = begin;
  }
  for (; end_ < end; ++end_) {
    const RowIndex row = rows[end_];
    if (cells.has_value(row)) {
      sorted_.insert(starts_anew ? sorted_.end() : std::ranges::upper_bound(sorted_, row, better), row);
    } else {
      aggregator.add(faults_, cells, row);
    }
  }
  if (starts_anew) std::ranges::sort(sorted_, better);
  sorted_.resize(std::min(sorted_.size(), most_kept_));
}

Total Picker::over(const Aggregator& aggregator, const Vector& cells, std::span<const RowIndex> rows,
                   RowIndex begin, RowIndex end, size_t outer_row) {
  counts_.read(outer_row);
  const auto count = static_cast<size_t>(counts_.tuple[0]);
  const Pick::Is pick = reduction_.picks[0].is;
  if (!goes_by_value(pick)) {
    std::vector<RowIndex> taken;
    for (RowIndex i = 0; i < end - begin && taken.size() < count; ++i) {
      const RowIndex row = rows[pick == Pick::Is::first ? begin + i : end - 1 - i];
      if (cells.state(row) != State::missing) taken.push_back(row);
    }
    if (pick == Pick::Is::last) std::ranges::reverse(taken);
    return of(aggregator, cells, std::move(taken), outer_row);
  }
  if (begin < begin_ || begin >= end_ || end < end_ || reduction_.picks.size() > 1) {
    std::tie(begin_, end_, is_sorted_) = std::tuple(begin, end, false);
    return of(aggregator, cells, {rows.begin() + begin, rows.begin() + end}, outer_row);
  }
  slide(aggregator, cells, rows, begin, end);
  const size_t taken = std::min(count, sorted_.size());
  const bool wants_worst = reduction_.fold == (pick == Pick::Is::lowest ? Fold::maximum : Fold::minimum);
  if (faults_.seen) return faults_;
  return fold(aggregator, cells,
              std::span(sorted_).first(taken).subspan(wants_worst && taken > 0 ? taken - 1 : 0));
}

}  // namespace tariffc
