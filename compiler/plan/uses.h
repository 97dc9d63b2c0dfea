// What a step reads and writes.
#pragma once

#include "runtime/execute/plan.h"
#include "runtime/program/needs.h"

namespace tariffc {

struct Uses {
  TableId own = none;
  TableId inner = none;  ///< The table that a reduction takes rows of, or that `own` is derived from.
  bool makes_rows = false;
  std::vector<ColumnId> reads;  ///< Of either table, less their spines.
  std::vector<ColumnId> writes;
};

Uses uses_of(const Program& program, const Needs& needs, const Work& work);

/// Of handing a table's rows to its outputs.
Uses uses_of_delivery(const Program& program, const Schedule& schedule, const std::vector<Output>& outputs,
                      TableId table);

}  // namespace tariffc
