// Why cells could not be computed. A failed cell holds the number of an entry here.
#pragma once

#include <deque>
#include <functional>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "runtime/tables/frame.h"

namespace tariffc {

inline constexpr std::string_view advice_mark = "\n= ";

/// The cell where trouble began.
struct Failure {
  Code code = Code::internal;
  ColumnId column = none;  ///< The named column; `none` if a whole input is at fault.
  Span span;
  std::string cause;     ///< Any advice follows an `advice_mark`.
  TableId table = none;  ///< `none` if no one row is at fault.
  Origin origin;
  Instant start = 0;
  std::string row;   ///< Its keys and time, in words.
  std::string rank;  ///< Of a derived row, which has no line to be sorted by.

  std::string reason() const { return cause.substr(0, cause.find(advice_mark)); }
  std::string advice() const {
    return cause.substr(std::min(reason().size() + advice_mark.size(), cause.size()));
  }
};

/// Rows in which one column fails in the same way. They get words only if they are shown.
struct FailedRows {
  static constexpr size_t most = size_t{1} << 15;

  ColumnId column = none;  ///< Perhaps one that the compiler made.
  ColumnId owner = none;
  size_t size = 0;
  std::pair<TableId, Origin> least;  ///< No row comes before this. In a derived table the origin is 0.

  /// Each is given some of the rows. The first of them, in the table's order; and all their origins and
  /// starts.
  std::function<std::vector<Failure>(std::vector<RowIndex>, size_t limit)> describe;
  std::function<std::vector<std::pair<Origin, Instant>>(const std::vector<RowIndex>&)> identify;
};

/// The cells behind some failures.
struct Causes {
  std::vector<Failure> first;  ///< Each once, in the order of their tables and rows.
  uint64_t count = 0;
  std::set<ColumnId> columns;
};

/// Safe to share between threads.
class Failures {
 public:
  FailureId add(Failure failure);

  /// Gives what `of_row` takes.
  FailureId add(FailedRows rows);
  static FailureId of_row(FailureId rows, size_t row) {
    return rows | static_cast<FailureId>(row << row_bits);
  }

  /// A failure that stands for both. Either may be `no_failure`.
  FailureId join(FailureId a, FailureId b);
  FailureId join(std::vector<FailureId> all);

  /// Adds to a list, without lengthening it if `failure` repeats the last or follows on from it.
  static void append(std::vector<FailureId>& list, FailureId failure) {
    if (list.empty() || !extend(list.back(), failure)) list.push_back(failure);
  }

  Causes causes(std::vector<FailureId> failures, size_t limit) const;
  std::vector<Failure> causes(std::vector<FailureId> failures) const {
    return causes(std::move(failures), SIZE_MAX).first;
  }

 private:
  // A number is an entry, then a first row and how many follow it. Only `FailedRows` have more than row 0.
  static constexpr int row_bits = 15;
  static constexpr FailureId row_mask = FailedRows::most - 1;

  struct Entry {
    enum class Is : uint8_t { cell, rows, pair, list };

    Is is;
    int64_t first;  ///< An index into the list of its kind, or one of the pair.
    FailureId second = no_failure;
  };

  static bool extend(FailureId& stretch, FailureId next) {
    if (stretch == next) return true;
    if (stretch >> (2 * row_bits) != next >> (2 * row_bits) ||
        (stretch >> row_bits) + (stretch & row_mask) + 1 != next >> row_bits)
      return false;
    stretch += (next & row_mask) + 1;
    return true;
  }

  FailureId enter(Entry entry);

  std::deque<Entry> entries_;
  std::deque<Failure> cells_;
  std::deque<FailedRows> rows_;
  std::deque<std::vector<FailureId>> lists_;
  mutable std::mutex mutex_;
};

}  // namespace tariffc
