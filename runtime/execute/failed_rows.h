// Fails many cells in one way, all at once and without words.
#pragma once

#include "runtime/tables/context.h"

namespace tariffc {

/// For a look-up that finds nothing in `rows` of `outer`, which rise. `results` are those of `column`.
void fail_absent_rows(Context& context, ColumnId column, const Frame& outer, std::span<const RowIndex> rows,
                      Vector& results);

/// Gives a number of its own to each cell of `column` that a kernel has marked with `complaint_mark`.
void fail_complaints(Context& context, ColumnId column, Frame& frame);

}  // namespace tariffc
