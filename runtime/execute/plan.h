// The steps by which the batch executor computes a run, in order.
#pragma once

#include <variant>
#include <vector>

#include "runtime/program/program.h"

namespace tariffc {

/// Reads a whole input table into memory.
struct Hold {
  TableId table;
};

/// Makes the rows of a roll-up, and the `totals` that a stream has folded for it.
struct Group {
  TableId table;
  std::vector<ColumnId> totals;
};

/// One fused kernel. Whatever lies between its inputs and its outputs stays in registers.
struct Compute {
  TableId table = none;
  std::vector<ColumnId> inputs;  ///< The table's start comes first, if it has time.
  std::vector<ColumnId> outputs;
  /// In a recurrence, the reductions that read an output in earlier rows. Rows then run in order.
  std::vector<ColumnId> carried;
};

/// Computes a reduction. If its argument has captures, `pairs` computes that for each pair of rows.
struct Reduce {
  ColumnId column;
  Compute pairs;
};

using BatchStep = std::variant<Compute, Reduce>;

/// Passes an input table through `steps` a batch at a time, keeping only what `feeds` total.
struct Stream {
  TableId table;
  std::vector<BatchStep> steps;
  std::vector<Group> feeds;
};

/// Passes an input table through `steps` in blocks of whole series, as it is read. A series is the rows that
/// share `keys`, and no reduction over the table looks beyond one.
struct BySeries {
  TableId table;
  std::vector<ColumnId> keys;
  std::vector<BatchStep> steps;
  std::vector<Group> feeds;
  std::vector<Reduce> outward;  ///< Reductions of other tables over this one.
  std::vector<ColumnId> kept;   ///< The columns to hold afterwards.
  size_t overtaking = 0;        ///< So many of the steps that follow are to be done first.
};

using Step = std::variant<Hold, Group, Compute, Reduce, Stream, BySeries>;

struct Plan {
  std::vector<Step> steps;
};

}  // namespace tariffc
