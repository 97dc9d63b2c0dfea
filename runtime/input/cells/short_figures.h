// Reads the commonest figures, those of up to eight characters, several at a time.
#pragma once

#include "runtime/input/text/grid.h"

namespace tariffc {

/// Stores each as a whole number of 10^-`places`. Gives the rows that it cannot take, and leaves 0 in them.
std::vector<RowIndex> read_short_figures(const Cells& cells, char decimal_mark, int places, int64_t* values);

}  // namespace tariffc
