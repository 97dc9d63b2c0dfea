// Matches a file's headings to a table's columns, through the layout that fits best.
#pragma once

#include <map>

#include "runtime/input/grid.h"
#include "runtime/run/needs.h"

namespace tariffc {

struct Binding {
  size_t input = 0;
  std::string file;
  Headings headings;
  Layout layout;
  std::map<ColumnId, size_t> positions;  ///< Of the keys, times and inputs that the file has.
  std::optional<size_t> zone_position;
  Diagnostics near_misses;  ///< Warnings for inputs that are absent, but have a spare heading much like them.
  std::map<ColumnId, Unit> units;  ///< Where a heading names one.
};

/// A heading without case, spaces or punctuation.
std::string normalize_heading(std::string_view heading);

/// Takes the headings, and any title rows above them, off the first chunk. Throws a `Refusal` if a
/// column that the run cannot do without is not there.
Binding bind_headings(const Program& program, const Needs& needs, const Input& input,
                      std::optional<Chunk>& first, char delimiter);

}  // namespace tariffc
