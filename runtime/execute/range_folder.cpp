#include "runtime/execute/range_folder.h"

#include <algorithm>

namespace tariffc {

RangeFolder::RangeFolder(Context& context, ColumnId column, Picker& picker, const Vector& cells,
                         std::span<const RowIndex> rows, FoldTrees* shared)
    : context_(context),
      column_(column),
      reduction_(context.program.columns[column].reduction),
      picker_(picker),
      cells_(cells),
      rows_(rows),
      aggregator_(context, column, cells.scale),
      shared_(shared) {
  // A recurrence's cells are still to come.
  const bool awaits_quotients = context.program.columns[column].recurrence != none &&
                                reduction_.fold == Fold::sum && !cells.denominators.empty();
  puts_off_ = (reduction_.fold == Fold::product || awaits_quotients || aggregator_.keeps_terms(cells)) &&
              std::ranges::none_of(reduction_.picks, goes_by_value, &Pick::is);
}

Total RangeFolder::over(RowIndex begin, RowIndex end, size_t outer_row) {
  if (puts_off_) {
    const auto [first, last] = picker_.narrow(cells_, rows_, begin, end, outer_row);
    // Terms can prove to be one fraction, and cost less than a tree while no row is in two ranges.
    if (first >= std::exchange(reached_, std::max(reached_, last)) && reduction_.fold == Fold::sum) {
      Total total;
      Terms terms;
      for (RowIndex at = first; at < last; ++at)
        aggregator_.add(total, terms, cells_, rows_[at], rows_[at] + 1);
      return aggregator_.close(std::move(total), std::move(terms));
    }
    if (auto total = tree_up_to(last).over(first, last)) return std::move(*total);
  }
  return reduction_.picks.empty() ? slide(begin, end)
                                  : picker_.over(aggregator_, cells_, rows_, begin, end, outer_row);
}

const FoldTree& RangeFolder::tree_up_to(RowIndex end) {
  if (shared_ != nullptr) {
    if (shared_tree_ == nullptr) shared_tree_ = &shared_->of(context_, column_, cells_, rows_);
    return *shared_tree_;
  }
  if (!own_tree_) own_tree_.emplace(context_, reduction_.fold, rows_.size(), cells_.scale);
  own_tree_->extend(cells_, rows_.first(end));
  return *own_tree_;
}

// It works for any fold: what has left is dropped from a list of suffix totals, not subtracted.
Total RangeFolder::slide(RowIndex begin, RowIndex end) {
  if (begin < std::exchange(begin_, begin) || end < end_ || begin >= end_) {
    middle_ = end_ = begin;
    newer_ = {};
  } else if (begin > middle_) {
    older_.assign(end_ - begin, {});
    for (RowIndex at = end_; at-- > begin;) {
      Total& suffix = older_[end_ - 1 - at] = aggregator_.single(cells_, rows_[at]);
      if (at + 1 < end_) aggregator_.merge(suffix, older_[end_ - 2 - at]);
    }
    middle_ = end_;
    newer_ = {};
  }
  for (; end_ < end; ++end_) aggregator_.add(newer_, cells_, rows_[end_]);
  if (begin == middle_) return newer_;
  Total total = older_[middle_ - 1 - begin];
  aggregator_.merge(total, newer_);
  return total;
}

}  // namespace tariffc
