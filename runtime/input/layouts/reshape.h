// Turns the rows of a file into rows of its table, where those differ: it passes over the rows that a layout
// filters out, spreads a row whose hours or steps run across the columns, and adds what only the title says.
#pragma once

#include "runtime/input/layouts/binding.h"

namespace tariffc {

/// The result has a column for each of the binding's fields. Those that are measures are still empty.
Grid reshape(const Program& program, TableId table, const Binding& binding, Grid grid);

}  // namespace tariffc
