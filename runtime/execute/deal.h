// Sorts a frame's rows into the partitions of a cut.
#pragma once

#include "runtime/execute/plan.h"
#include "runtime/machine/buffer.h"
#include "runtime/tables/frame.h"

namespace tariffc {

struct Deal {
  /// The rows of one partition are `rows` from `begin` up to `end`. They rise.
  struct Hand {
    uint64_t partition;
    RowIndex begin;
    RowIndex end;
  };

  Deal(const Program& program, const Cut& cut, const Frame& frame);

  Buffer<RowIndex> rows;
  std::vector<Hand> hands;  ///< None is empty.
};

}  // namespace tariffc
