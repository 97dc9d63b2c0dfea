// Rows of one table, column by column: a batch on its way through, or a whole table held in memory.
#pragma once

#include <unordered_map>

#include "runtime/program/program.h"
#include "runtime/tables/vector.h"

namespace tariffc {

inline constexpr size_t most_inputs = 250'000;

/// Where a row came from: an input file, a line, and which of that line's rows it is; those sort in the
/// table's order. A derived row has a number that no other of its table has.
struct Origin {
  static constexpr int part_bits = 12;
  static constexpr int line_bits = 34;
  static constexpr size_t most_parts = size_t{1} << part_bits;
  uint64_t packed = 0;

  static Origin of(size_t input, uint64_t line, size_t part = 0) {
    return {(((input << line_bits) | line) << part_bits) | part};
  }
  size_t input() const { return packed >> (line_bits + part_bits); }
  uint64_t line() const { return (packed >> part_bits) & ((uint64_t{1} << line_bits) - 1); }
  auto operator<=>(const Origin&) const = default;
};

/// Keys, starts and ends are always there, always present, and have a scale of 1.
struct Frame {
  TableId table = none;
  std::vector<Origin> origins;
  std::unordered_map<ColumnId, Vector> columns;

  size_t size() const { return origins.size(); }
  bool has(ColumnId column) const { return columns.contains(column); }
  const Vector& operator[](ColumnId column) const { return columns.at(column); }

  /// The integers of a column; null for `none`, which is the start of a table without time.
  const int64_t* integers(ColumnId column) const {
    return column == none ? nullptr : columns.at(column).values.data();
  }

  Frame gather(std::span<const RowIndex> rows) const;
  void append(Frame more);
};

/// Throws a `Refusal` if a frame cannot have so many rows.
void require_room_for(size_t rows);

/// Rows `begin` up to `end` of a frame.
struct Slice {
  const Frame& frame;
  size_t begin;
  size_t end;
};

}  // namespace tariffc
