// Fails the cells of a look-up that find no row, all at once and without words.
#pragma once

#include "runtime/tables/context.h"

namespace tariffc {

/// `rows` of `outer` rise. `results` are those of `column`.
void fail_absent_rows(Context& context, ColumnId column, const Frame& outer, std::span<const RowIndex> rows,
                      Vector& results);

}  // namespace tariffc
