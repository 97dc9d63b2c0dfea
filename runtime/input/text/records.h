// Walks through CSV text one record at a time, whatever its width or quoting.
#pragma once

#include <vector>

#include "runtime/input/text/chunks.h"

namespace tariffc {

inline constexpr size_t most_columns = 16384;

/// Bytes `begin` up to `end` of a chunk.
struct Cell {
  uint32_t begin = 0;
  uint32_t end = 0;
};

/// Undoes the quoting in the chunk itself, so a chunk can be walked only once.
class Records {
 public:
  Records(Chunk& chunk, char delimiter)
      : chunk_(chunk), delimiter_(delimiter), next_line_(chunk.first_line) {}

  /// Moves to the next record that is not blank. False at the end.
  bool next();

  /// Trimmed, and empty past the last cell.
  std::string_view operator[](size_t index) const;

  /// The cells from `first` up to the last that is filled.
  std::vector<std::string> texts(size_t first = 0) const;

  /// Where the text after this record starts.
  size_t bytes_used() const { return at_; }
  uint64_t next_line() const { return next_line_; }

  std::vector<Cell> cells;  ///< At most one more than `most_columns`.
  size_t filled = 0;        ///< Up to the last cell that is not blank.
  uint64_t line = 0;
  std::string_view problem;

 private:
  Cell take_cell();
  Cell take_quoted(size_t open);

  Chunk& chunk_;
  char delimiter_;
  size_t at_ = 0;
  uint64_t next_line_;
};

}  // namespace tariffc
