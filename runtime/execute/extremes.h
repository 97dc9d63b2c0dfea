// The total of the highest or lowest few cells of a range. A range that only grows costs only the rows it
// gains.
#pragma once

#include "runtime/evaluate/ordering.h"
#include "runtime/evaluate/total.h"

namespace tariffc {

class Extremes {
 public:
  /// Positions `begin` up to `end` of the ordering. Cells that an earlier call saw must not have changed.
  Total over(const Aggregator& aggregator, const Vector& cells, const Ordering& ordering, RowIndex begin,
             RowIndex end) {
    if (begin != begin_ || end < end_) *this = Extremes(begin);
    for (; end_ < end; ++end_) {
      const RowIndex row = ordering.rows[end_];
      cells.has_value(row) ? kept_.push_back(row) : aggregator.add(faults_, cells, row);
    }
    aggregator.keep_extremes(cells, kept_);
    Total total = faults_;
    for (const RowIndex row : kept_) aggregator.add(total, cells, row);
    return total;
  }

  explicit Extremes(RowIndex begin = 0) : begin_(begin), end_(begin) {}

 private:
  RowIndex begin_;
  RowIndex end_;
  std::vector<RowIndex> kept_;
  Total faults_;  ///< Of the cells that have no value.
};

}  // namespace tariffc
