// A chunk of CSV, split into rows of cells.
#pragma once

#include <string_view>
#include <vector>

#include "runtime/input/chunks.h"

namespace tariffc {

struct Grid {
  struct Cell {
    uint32_t begin;
    uint32_t end;
  };

  Chunk chunk;
  size_t width = 0;
  std::unique_ptr<Cell[]> cells;  ///< Row after row.
  std::vector<uint64_t> lines;    ///< The line on which each row starts.
  Diagnostics errors;             ///< For rows that were left out.

  size_t rows() const { return lines.size(); }

  /// Eight bytes from the start of any cell can be read.
  std::string_view at(size_t row, size_t column) const {
    const Cell cell = cells[(row * width) + column];
    return {chunk.text.get() + cell.begin, cell.end - cell.begin};
  }
};

struct Headings {
  std::vector<std::string> names;
  uint64_t line = 1;
  char delimiter = ',';
};

/// Removes the first row that is not blank from `chunk`. No names if there is none.
Headings take_headings(Chunk& chunk, char delimiter, const std::string& file);

/// Blank rows, and rows that repeat the headings, are left out.
Grid split(Chunk chunk, const Headings& headings, const std::string& file);

}  // namespace tariffc
