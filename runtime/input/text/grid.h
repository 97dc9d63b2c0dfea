// A chunk of CSV, split into rows of cells.
#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "runtime/input/text/records.h"
#include "runtime/tables/frame.h"

namespace tariffc {

/// One column of a grid. `Chunk::padding` bytes on either side of a cell can be read.
struct Cells {
  const char* text;
  const uint32_t* befores;  ///< The place before each cell's first byte.
  const uint32_t* ends;
  size_t stride;
  size_t size;

  std::string_view operator[](size_t row) const {
    const uint32_t begin = befores[row * stride] + 1;
    return {text + begin, ends[row * stride] - begin};
  }
};

/// Starts to fetch the text some way past a cell. The processor does not foresee a column's uneven steps.
inline void expect_later_rows(const char* cell) { __builtin_prefetch(cell + 2048); }

struct Grid {
  /// Where a cell was in its file. Columns count from 1; 0 is none.
  struct Place {
    Origin origin;
    size_t column = 0;
  };

  Chunk chunk;
  size_t width = 0;
  Buffer<uint32_t> befores;     ///< Row after row.
  Buffer<uint32_t> ends;        ///< Empty if each cell ends at the place before the next.
  std::vector<Origin> origins;  ///< By row.
  std::vector<Place> places;    ///< By cell, if the rows were reshaped.
  Diagnostics errors;           ///< For rows that were left out.
  Diagnostics notices;

  /// If set, it has the cells, and a column is spelt only when its text is asked for.
  std::shared_ptr<const Block> block;
  mutable std::map<size_t, std::pair<Chunk, Buffer<uint32_t>>> spelt;

  static Grid of(std::shared_ptr<const Block> block, size_t input);
  Cells spelt_column(size_t position) const;

  size_t rows() const { return origins.size(); }
  Cells column(size_t position) const {
    if (befores.empty()) return block ? spelt_column(position) : Cells{};
    return {chunk.text().begin(), befores.data() + position,
            (ends.empty() ? befores.data() + 1 : ends.data()) + position, width, rows()};
  }
  std::string_view at(size_t row, size_t position) const { return column(position)[row]; }
  Place place_of(size_t row, size_t position) const {
    return places.empty() ? Place{origins[row], position + 1} : places[(row * width) + position];
  }

  /// `unwanted` are in order.
  void leave_out(const std::vector<RowIndex>& unwanted);

  void add(Cell cell) {
    befores.push_back(cell.begin - 1);
    ends.push_back(cell.end);
  }
};

/// What the rows of a file are like.
struct Headings {
  std::vector<std::string> names;
  uint64_t line = 1;
  char delimiter = ',';
  bool is_sheet = false;  ///< A cell cannot have slipped sideways, so rows may be of any length.

  /// In a file with record types, the rows are the `D` records from `line` up to this one.
  std::optional<uint64_t> section_end;

  size_t padded_width = 0;           ///< With the empty cells that follow the last name.
  std::vector<std::string> footers;  ///< A row of any width that starts with one of these is passed over.
  size_t cells_read =
      0;  ///< A row can leave off the cells after so many. If this is 0, it must have them all.
  std::vector<std::string> record_name;  ///< If set, the rows are the `D` records whose next cells are these.
};

/// Blank rows, and rows that repeat the headings, are left out.
Grid split(Chunk chunk, const Headings& headings, size_t input, const std::string& file);

}  // namespace tariffc
