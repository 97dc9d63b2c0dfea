// Finds the lines below a file's rows that are not rows.
#pragma once

#include <optional>

#include "runtime/input/text/grid.h"

namespace tariffc {

/// Cuts the footer off the last chunk of a file, and gives its first line and that line's number. It starts
/// with `start`, if that is given. Otherwise it comes after a blank line, starts with words, and has only
/// lines of one cell.
std::optional<std::pair<std::string, uint64_t>> cut_footer(Chunk& chunk, const Headings& headings,
                                                           const std::string& start);

}  // namespace tariffc
