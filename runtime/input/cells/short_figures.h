// Reads the commonest figures, those of up to eight characters, several at a time.
#pragma once

#include <span>

#include "runtime/input/text/grid.h"

namespace tariffc {

struct FigureColumn {
  Cells cells;
  int places = 0;
  int64_t* values = nullptr;   ///< Takes each figure as a whole number of 10^-`places`.
  std::vector<RowIndex> left;  ///< The rows that could not be read so. Their values are 0.
};

/// The columns are of one grid.
void read_short_figures(std::span<FigureColumn> columns, char decimal_mark);

}  // namespace tariffc
