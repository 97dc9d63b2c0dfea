// Writes results as CSV text.
#pragma once

#include <string>

#include "runtime/tables/context.h"

namespace tariffc {

/// Appends text as one cell: quoted if it must be, and with a `'` before anything that a
/// spreadsheet would run as a formula.
void append_csv_text(std::string& out, std::string_view text);

std::string csv_line(const std::vector<std::string>& cells);
std::string csv_rows(const Context& context, const std::vector<ColumnId>& columns, Slice slice);

}  // namespace tariffc
