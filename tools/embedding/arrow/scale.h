// How many places a column of numbers needs as an Arrow decimal.
#pragma once

#include "runtime/program/program.h"

namespace tariffc::arrow {

/// Enough for all that CSV can show, and no more than the formulas can give: 2 for money rounded to cents,
/// 0 for a count. It never depends on the data, so that the results of different runs have one schema.
int scale_of(const Program& program, ColumnId column);

}  // namespace tariffc::arrow
