// The sums or the products of ranges of cells. One that does not fit a cell is estimated and put off.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "runtime/evaluate/total.h"

namespace tariffc {

class FoldTree {
 public:
  /// It has room for `size` cells of that scale, and none yet.
  FoldTree(Context& context, Fold fold, size_t size, const Rational& scale);

  /// With all of `rows`.
  FoldTree(Context& context, Fold fold, const Vector& cells, std::span<const RowIndex> rows);

  /// Takes those of `rows` that it does not have. What it has must be how they begin.
  void extend(const Vector& cells, std::span<const RowIndex> rows);

  /// Of the cells from `begin` up to `end`. Nothing if one of them has failed or is not in force.
  std::optional<Total> over(RowIndex begin, RowIndex end) const;

 private:
  class Exact;

  Estimate join(Estimate a, Estimate b) const { return is_sum_ ? a + b : a * b; }
  std::optional<Total> in_a_cell(RowIndex begin, RowIndex end) const;

  std::shared_ptr<Exact> exact_;  ///< Shared with the totals that are put off.
  bool is_sum_;
  Estimate near_scale_;
  std::optional<int64_t> scale_numerator_;
  std::optional<int64_t> scale_denominator_;
  std::vector<Estimate> nodes_;

  // Of the cells before each.
  std::vector<RowIndex> values_{0};
  std::vector<RowIndex> faults_{0};
};

/// Keeps the trees over whole tables, which every partition reads. Safe to share between threads.
class FoldTrees {
 public:
  const FoldTree& of(Context& context, ColumnId column, const Vector& cells, std::span<const RowIndex> rows);
  void clear() { made_.clear(); }

 private:
  std::map<ColumnId, FoldTree> made_;
  std::mutex mutex_;
};

}  // namespace tariffc
