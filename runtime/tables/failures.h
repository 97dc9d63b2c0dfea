// Why cells could not be computed. A failed cell holds the number of an entry here.
#pragma once

#include <deque>
#include <mutex>
#include <string>
#include <vector>

#include "runtime/tables/frame.h"

namespace tariffc {

/// The cell where trouble began.
struct Failure {
  Code code = Code::internal;
  ColumnId column = none;  ///< The named column; `none` if a whole input is at fault.
  Span span;
  std::string cause;
  TableId table = none;  ///< `none` if no one row is at fault.
  Origin origin;
  Instant start = 0;
  std::string row;  ///< Its keys and time, in words.
};

/// Safe to share between threads.
class Failures {
 public:
  FailureId add(Failure failure);

  /// A failure that stands for both. Either may be `no_failure`.
  FailureId join(FailureId a, FailureId b);

  /// The cells behind `failures`, each once, in the order of their tables and rows.
  std::vector<Failure> causes(std::vector<FailureId> failures) const;

 private:
  /// Two failures joined, or the index of a cause and `no_failure`.
  std::deque<std::pair<FailureId, FailureId>> entries_;
  std::deque<Failure> causes_;
  mutable std::mutex mutex_;
};

}  // namespace tariffc
