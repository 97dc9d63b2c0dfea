// A held table's rows, partitioned and sorted, so that a reduction's rows form one range.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "runtime/tables/context.h"
#include "runtime/tables/tuple_index.h"

namespace tariffc {

/// Reads the cells of some columns as a tuple of integers.
class TupleReader {
 public:
  TupleReader(const Frame& frame, const std::vector<ColumnId>& columns);

  /// Fills `tuple` and says `present`, or gives the state of the first cell with no value.
  State read(size_t row);

  std::vector<int64_t> tuple;
  FailureId failure = no_failure;  ///< If the state was `failed`.

 private:
  std::vector<std::pair<const Vector*, bool>> vectors_;  ///< With whether the scale is 1.
};

struct Ordering {
  struct Partition {
    RowIndex begin = 0;
    RowIndex end = 0;
    FailureId failure = no_failure;  ///< Set if its rows could not be put in order.
    bool not_in_force = false;       ///< Likewise.
  };

  /// `frame` must have the columns that `reduction` partitions and sorts by.
  Ordering(Context& context, const Frame& frame, const Reduction& reduction);

  TupleIndex index;
  std::vector<Partition> partitions;
  FailureId failure = no_failure;  ///< Set if some row's partition is not known.
  std::vector<RowIndex> rows;      ///< The row at each position.

  // By row.
  std::vector<uint32_t> partition_of;
  std::vector<RowIndex> position_of;

  // By position.
  std::vector<RowIndex> first_tied;     ///< The first position with the same sort keys.
  std::vector<Instant> latest_end;      ///< Of the partition's rows so far.
  std::vector<RowIndex> unbroken_from;  ///< The first position after the last gap.
};

/// Shares an ordering between the reductions that need the same one. Safe to share between threads.
class Orderings {
 public:
  const Ordering& of(Context& context, const Frame& frame, const Reduction& reduction);

 private:
  using Key = std::tuple<TableId, std::vector<ColumnId>, std::vector<SortKey>>;
  std::map<Key, std::unique_ptr<Ordering>> made_;
  std::mutex mutex_;
};

}  // namespace tariffc
