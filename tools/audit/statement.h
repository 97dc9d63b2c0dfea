// Someone else's figures for a table, read like any input.
#pragma once

#include <set>

#include "runtime/input/files/input.h"

namespace tariffc::audit {

struct Statement {
  TableId table = none;
  std::vector<ColumnId> ours;     ///< The columns that the files have figures for...
  std::vector<ColumnId> theirs;   ///< ...and their twins in `table`.
  std::set<std::string> unknown;  ///< Headings that name nothing in the table, of files that have no layout.
};

/// Adds an input table with the keys, time and layouts of `table`, and points `files` at it. The figures are
/// those of its rules; or of its inputs, if it has none, or the files have none and may. Throws a `Refusal`
/// if they have nothing to compare.
Statement add_statement(Program& program, TableId table, std::vector<Input>& files, bool may_have_no_rule);

/// The same, for all that the files may show of how those figures came about: rules, inputs, and what the
/// rules look up, under the name that it has in its own table.
Statement add_workings(Program& program, TableId table, std::vector<Input>& files);

}  // namespace tariffc::audit
