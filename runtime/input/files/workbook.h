// Reads the sheets of an Excel workbook as CSV text, so that all else about reading is the same for both.
#pragma once

#include "runtime/input/files/archive.h"

namespace tariffc {

bool is_workbook(const Archive& archive);

/// In the order of their tabs. Chart sheets are left out.
std::vector<std::string> sheet_names(const Archive& archive);

/// A line for each row, so that line numbers are row numbers. A line break in a cell becomes a return.
ReadBytes read_sheet(const Archive& archive, const std::string& sheet, uint64_t& consumed);

}  // namespace tariffc
