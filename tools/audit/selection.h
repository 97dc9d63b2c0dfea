// Which input rows can matter to one cell, so that explaining it need not hold a large file.
#pragma once

#include <map>

#include "runtime/program/needs.h"
#include "runtime/tables/context.h"

namespace tariffc::audit {

/// The rows with these keys that overlap this period.
struct Selection {
  /// A key's value, or its text if it has one.
  using Key = std::pair<int64_t, std::string>;

  std::map<ColumnId, Key> keys;
  Period period{dawn_of_time, end_of_time};

  std::vector<RowIndex> rows_of(Context& context, const Frame& frame) const;

  /// Widens it to have the rows of `more` too, and says whether that changed it.
  bool take_in(const Selection& more);
};

/// A table that has none keeps all its rows.
using Selections = std::map<TableId, Selection>;

std::vector<RowIndex> rows_of_any(const std::vector<Selections>& all, Context& context, const Frame& frame);

/// For each table that is needed, a selection that has every row that the `wanted` rows of `table` read.
Selections select_rows(const Program& program, const Needs& needs, TableId table, const Selection& wanted);

}  // namespace tariffc::audit
