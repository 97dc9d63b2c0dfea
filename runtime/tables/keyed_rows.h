// Sorts rows by one 64-bit key each, in time that grows little faster than their number.
#pragma once

#include <span>

#include "runtime/tables/vector.h"

namespace tariffc {

struct KeyedRow {
  uint64_t key;
  RowIndex row;
};

/// Keeps the order of an integer among others.
constexpr uint64_t key_of(int64_t value) { return static_cast<uint64_t>(value) ^ (uint64_t{1} << 63); }

/// Rows with equal keys keep their order. `spare` is at least as long as `rows`.
void sort_by_key(std::span<KeyedRow> rows, std::span<KeyedRow> spare);
void sort_by_key(std::span<KeyedRow> rows);

}  // namespace tariffc
