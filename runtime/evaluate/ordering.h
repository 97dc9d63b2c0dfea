// A held table's rows, partitioned and sorted, so that a reduction's rows form one range.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "runtime/machine/buffer.h"
#include "runtime/tables/context.h"
#include "runtime/tables/tuple_index.h"

namespace tariffc {

/// Reads the cells of some columns as a tuple of integers.
class TupleReader {
 public:
  TupleReader(const Frame& frame, const std::vector<ColumnId>& columns);

  /// Fills `tuple` and says `present`, or gives the state of the first cell with no value.
  State read(size_t row) {
    if (!is_plain_) return read_any(row);
    for (size_t i = 0; i < integers_.size(); ++i) tuple[i] = integers_[i][row];
    return State::present;
  }

  /// Whether every cell is present, and is the integer that it holds.
  bool is_plain() const { return is_plain_; }

  /// Compares the integers alone.
  bool are_same(size_t a, size_t b) const {
    for (const int64_t* column : integers_) {
      if (column[a] != column[b]) return false;
    }
    return true;
  }

  /// The first row after `row` with another tuple, up to `end`; the very next unless the cells are plain.
  size_t end_of_run(size_t row, size_t end) const {
    if (!is_plain_) return row + 1;
    size_t at = row + 1;
    if (integers_.size() == 1) {
      for (const int64_t* const column = integers_[0]; at < end && column[at] == column[row];) ++at;
    } else {
      while (at < end && are_same(row, at)) ++at;
    }
    return at;
  }

  /// Whether the cells are plain, and neighbouring rows seem to differ so often that runs are not worth
  /// finding.
  bool is_scattered(size_t rows) const;

  /// Of plain cells: the tuple of each row in turn, with room for `width` integers.
  Buffer<int64_t> all_tuples(size_t rows, size_t width) const;

  std::vector<int64_t> tuple;
  FailureId failure = no_failure;  ///< If the state was `failed`.

 private:
  State read_any(size_t row);

  bool is_plain_ = true;
  std::vector<const int64_t*> integers_;
  std::vector<std::pair<const Vector*, int64_t>> vectors_;  ///< With the scale, or 0 unless that is whole.
};

struct Ordering {
  struct Partition {
    RowIndex begin = 0;
    RowIndex end = 0;
    FailureId failure = no_failure;  ///< Set if its rows could not be put in order.
    bool not_in_force = false;       ///< Likewise.
  };

  enum class Sorting : uint8_t {
    plain,  ///< By comparing cells, which defines the order.
    quick,  ///< To the same order, by keys.
    none,   ///< For a fold of whole partitions in any order. Only `rows` and `partition_of` are filled in.
  };

  /// `frame` must have the columns that `reduction` partitions and sorts by.
  Ordering(Context& context, const Frame& frame, const Reduction& reduction,
           Sorting sorting = Sorting::plain);

  TupleIndex index;
  std::vector<Partition> partitions;
  FailureId failure = no_failure;  ///< Set if some row's partition is not known.
  bool is_sound = true;            ///< Every row has a partition, and every partition is in order.
  bool is_disjoint = false;        ///< Each partition is in order of time, and none of its rows overlap.
  Buffer<RowIndex> rows;           ///< The row at each position.

  // By row.
  Buffer<uint32_t> partition_of;
  Buffer<RowIndex> position_of;

  // By position.
  Buffer<RowIndex> first_tied;     ///< The first position with the same sort keys. Empty if none are stated.
  Buffer<Instant> latest_end;      ///< Of the partition's rows so far.
  Buffer<RowIndex> unbroken_from;  ///< The first position after the last gap.
};

/// Shares an ordering between the reductions that need the same one. Safe to share between threads.
class Orderings {
 public:
  /// If `quick`, rows are not sorted at all for a reduction that can do without.
  explicit Orderings(Ordering::Sorting sorting = Ordering::Sorting::plain) : sorting_(sorting) {}

  const Ordering& of(Context& context, const Frame& frame, const Reduction& reduction);
  void forget(TableId table, const Reduction& reduction);
  void clear() { made_.clear(); }

  /// Whether rows in any order give the same result.
  static bool ignores_order(const Reduction& reduction);

  using Key = std::tuple<TableId, std::vector<ColumnId>, std::vector<SortKey>, bool>;
  static Key key_of(TableId table, const Reduction& it) {
    return {table, it.partition, it.order, ignores_order(it)};
  }

 private:
  Ordering::Sorting sorting_;
  std::map<Key, std::unique_ptr<Ordering>> made_;
  std::mutex mutex_;
};

}  // namespace tariffc
