// Folds only the values that a reduction's picks leave: the first, last, lowest or highest few.
#pragma once

#include "runtime/evaluate/ordering.h"
#include "runtime/evaluate/total.h"

namespace tariffc {

class Picker {
 public:
  /// `outer` has the picks' counts.
  Picker(Context& context, const Reduction& reduction, const Frame& outer);

  /// Whether every count has a value in a row of `outer`. It must, for the row to be folded.
  bool has_counts(size_t row) { return counts_.read(row) == State::present; }
  bool have_same_counts(size_t a, size_t b);

  /// Of `rows`, which are in the reduction's order.
  Total of(const Aggregator& aggregator, const Vector& cells, std::vector<RowIndex> rows, size_t outer_row);

  /// The same, of the rows from `begin` up to `end`.
  Total of_run(const Aggregator& aggregator, const Vector& cells, RowIndex begin, RowIndex end,
               size_t outer_row);

  /// The part of a range of `rows` that holds what is picked. No pick may go by value.
  std::pair<RowIndex, RowIndex> narrow(const Vector& cells, std::span<const RowIndex> rows, RowIndex begin,
                                       RowIndex end, size_t outer_row);

  /// Of positions `begin` up to `end`. A range that moves forward costs only the rows that enter and leave
  /// it, so cells that an earlier call saw must not have changed.
  Total over(const Aggregator& aggregator, const Vector& cells, std::span<const RowIndex> rows,
             RowIndex begin, RowIndex end, size_t outer_row);

 private:
  void slide(const Aggregator& aggregator, const Vector& cells, std::span<const RowIndex> rows,
             RowIndex begin, RowIndex end);

  Total fold(const Aggregator& aggregator, const Vector& cells, std::span<const RowIndex> rows) const;

  Context& context_;
  const Reduction& reduction_;
  TupleReader counts_;
  size_t most_kept_ = SIZE_MAX;  ///< Of a window that only grows, no more values than this can ever count.

  // The last range, and if it `is_sorted_`, its rows that have values, the best first.
  RowIndex begin_ = 0;
  RowIndex end_ = 0;
  bool is_sorted_ = false;
  std::vector<RowIndex> sorted_;
  Total faults_;  ///< Of its other cells.
};

}  // namespace tariffc
