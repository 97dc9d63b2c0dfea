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

using Step = std::variant<Hold, Group, Compute, Reduce, Stream>;

struct Plan {
  std::vector<Step> steps;
};

}  // namespace tariffc
