// Sorts a frame's rows into partitions.
#pragma once

#include "runtime/execute/plan.h"
#include "runtime/machine/buffer.h"
#include "runtime/tables/frame.h"

namespace tariffc {

struct Scatter {
  /// The rows of one partition are `rows` from `begin` up to `end`. They rise.
  struct Bucket {
    uint64_t partition;
    RowIndex begin;
    RowIndex end;
  };

  Scatter(const Program& program, const Partitioning& partitioning, const Frame& frame);

  Buffer<RowIndex> rows;
  std::vector<Bucket> buckets;  ///< None is empty.
};

}  // namespace tariffc
