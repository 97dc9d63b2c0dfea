// Cuts a stream of batches into blocks of whole series, small enough to stay in a core's cache.
#pragma once

#include <optional>

#include "runtime/evaluate/ordering.h"

namespace tariffc {

/// It cuts only while each series has come in one piece. Otherwise all the rest is one block.
class SeriesCutter {
 public:
  /// Thrown when rows come for a series that was taken to be whole.
  struct CutTooSoon {};

  SeriesCutter(std::vector<ColumnId> keys, size_t least_rows, Frame empty)
      : keys_(std::move(keys)),
        least_rows_(least_rows),
        series_(keys_.size()),
        empty_(std::move(empty)),
        open_(empty_) {}

  /// Gives the blocks that this batch completes.
  std::vector<Frame> add(const Frame& batch);

  /// The last block, which may be empty.
  Frame finish() { return std::move(open_); }

 private:
  std::vector<ColumnId> keys_;
  size_t least_rows_;
  TupleIndex series_;
  size_t closed_series_ = 0;
  bool is_interleaved_ = false;
  Frame empty_;
  Frame open_;
};

}  // namespace tariffc
