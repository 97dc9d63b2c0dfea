// Finds the rows that a reduction takes, for each row that it is computed for.
#pragma once

#include "runtime/evaluate/ordering.h"

namespace tariffc {

/// Positions `begin` up to `end` of an ordering.
struct Range {
  RowIndex begin = 0;
  RowIndex end = 0;
  FailureId failure = no_failure;
  bool needs_filter = false;  ///< Some rows in the range are not taken: ask `Reach::takes`.
};

/// A table held in memory, or the reason why it is not there.
struct HeldTable {
  Frame frame;
  FailureId not_given = no_failure;
};

/// Why a look-up fails in a row that finds nothing.
std::string no_row_cause(const Context& context, ColumnId column, const Frame& outer, size_t row);

/// One thread's view from the rows of `outer` into a held table.
class Reach {
 public:
  /// `outer` must have the reduction's probes, times and counts.
  Reach(Context& context, ColumnId column, const Frame& outer, const HeldTable& inner,
        const Ordering& ordering);

  Range find(size_t row);
  bool takes(size_t row, RowIndex position) const;
  std::vector<RowIndex> rows_in(Range range, size_t row) const;
  void append_rows_in(Range range, size_t row, std::vector<RowIndex>& rows) const;
  RowIndex row_at(RowIndex position) const { return ordering_.rows[position]; }

  /// If not, a range that fails has a `failure` that stands for nothing.
  bool records_failures = true;

 private:
  using Partition = Ordering::Partition;

  Period wanted(size_t row) const;
  Range in_time(size_t row, const Partition& partition);
  Range single(size_t row, Range range);
  Range window(size_t row, const Partition& partition);
  Range span_window(size_t row, const Partition& partition);
  Range fail_on_gap(size_t row, RowIndex after);
  Range fail(size_t row, Code code, std::string cause);
  std::string describe_inner(RowIndex position) const;
  Period period_at(RowIndex position) const { return {starts_[row_at(position)], ends_[row_at(position)]}; }

  Context& context_;
  ColumnId column_;
  const Reduction& reduction_;
  const Frame& outer_;
  const HeldTable& inner_;
  const Table& inner_table_;
  const Ordering& ordering_;
  TupleReader probe_;
  TupleReader instant_;
  TupleReader counts_;
  const int64_t* outer_starts_;
  const int64_t* outer_ends_;
  const int64_t* starts_;
  const int64_t* ends_;
  RowIndex last_begin_ = 0;
  bool may_nest_;  ///< Whether a short row can end before a long one that started earlier.
};

}  // namespace tariffc
