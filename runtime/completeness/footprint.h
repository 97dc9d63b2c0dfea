// Which values some columns of a table take, and when. It is all that is kept of rows to account for them,
// and it comes out the same in whatever order and parts the rows are seen.
#pragma once

#include "runtime/tables/context.h"
#include "runtime/tables/tuple_index.h"
#include "runtime/time/periods.h"

namespace tariffc {

/// The rows of a table that a footprint is of, and what it keeps of each.
struct Projection {
  TableId table = none;
  std::vector<ColumnId> columns;
  ColumnId instant = none;        ///< Stands in for the row's own period.
  ColumnId condition = none;      ///< Rows where this is not true are left out.
  bool keeps_rows_apart = false;  ///< Periods that touch are not joined.
  bool ignores_time = false;
  ColumnId until = none;  ///< With `instant`: the end of a range.

  auto operator<=>(const Projection&) const = default;
};

class Footprint {
 public:
  explicit Footprint(size_t width, bool keeps_rows_apart = false)
      : tuples(width), keeps_rows_apart_(keeps_rows_apart) {}

  /// Of a frame. A row is left out if one of the columns has no value. A row with no time covers all time.
  Footprint(const Program& program, const Projection& projection, const Frame& frame);

  void add(TupleIndex::Tuple tuple, std::span<const Period> periods);
  void add(const Footprint& other);

  /// Puts each tuple's periods in order. Until then they are in none.
  void finish();

  TupleIndex tuples;
  std::vector<Periods> times;  ///< By tuple.

 private:
  bool keeps_rows_apart_;
};

/// The parts of `tuple` at `positions`.
std::vector<int64_t> pick(TupleIndex::Tuple tuple, const std::vector<size_t>& positions);

/// Where each of `wanted` is in `all`.
std::vector<size_t> positions_in(const std::vector<ColumnId>& all, const std::vector<ColumnId>& wanted);

}  // namespace tariffc
