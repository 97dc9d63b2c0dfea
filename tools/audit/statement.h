// Someone else's figures for a table, read like any input.
#pragma once

#include "runtime/input/files/input.h"

namespace tariffc::audit {

struct Statement {
  TableId table = none;
  std::vector<ColumnId> ours;    ///< The columns that the files have figures for...
  std::vector<ColumnId> theirs;  ///< ...and their twins in `table`.
};

/// Adds an input table with the keys, time and layouts of `table`, and points `files` at it.
/// Throws a `Refusal` if they have nothing to compare.
Statement add_statement(Program& program, TableId table, std::vector<Input>& files);

}  // namespace tariffc::audit
