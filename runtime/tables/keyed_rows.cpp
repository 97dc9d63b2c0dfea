#include "runtime/tables/keyed_rows.h"

#include <algorithm>
#include <array>

#include "runtime/machine/buffer.h"

namespace tariffc {
namespace {

constexpr size_t few_rows = 24;
constexpr int most_bits = 11;

void insert_each(std::span<KeyedRow> rows) {
  for (size_t i = 1; i < rows.size(); ++i) {
    const KeyedRow row = rows[i];
    size_t at = i;
    for (; at > 0 && rows[at - 1].key > row.key; --at) rows[at] = rows[at - 1];
    rows[at] = row;
  }
}

/// Deals the rows into buckets by the highest bits that differ, until every bucket is short or has one key.
void sort_roughly(std::span<KeyedRow> rows, std::span<KeyedRow> spare) {
  uint64_t least = UINT64_MAX;
  uint64_t most = 0;
  for (const KeyedRow row : rows) {
    least = std::min(least, row.key);
    most = std::max(most, row.key);
  }
  if (least == most) return;
  const int bits = std::min(most_bits, static_cast<int>(std::bit_width(rows.size())));
  const int shift = std::max(0, static_cast<int>(std::bit_width(most - least)) - bits);
  const size_t buckets = ((most - least) >> shift) + 1;
  std::array<RowIndex, (size_t{1} << most_bits) + 1> places;
  std::fill_n(places.begin(), buckets + 1, 0);
  for (const KeyedRow row : rows) ++places[((row.key - least) >> shift) + 1];
  for (size_t i = 1; i < buckets; ++i) places[i] += places[i - 1];
  for (const KeyedRow row : rows) spare[places[(row.key - least) >> shift]++] = row;
  std::copy_n(spare.begin(), rows.size(), rows.begin());
  for (size_t i = 0, begin = 0; i < buckets; begin = places[i++]) {
    if (places[i] - begin > few_rows) sort_roughly(rows.subspan(begin, places[i] - begin), spare);
  }
}

}  // namespace

void sort_by_key(std::span<KeyedRow> rows, std::span<KeyedRow> spare) {
  if (std::ranges::is_sorted(rows, {}, &KeyedRow::key)) return;
  if (rows.size() > few_rows) sort_roughly(rows, spare);
  insert_each(rows);
}

void sort_by_key(std::span<KeyedRow> rows) {
  Buffer<KeyedRow> spare(rows.size());
  sort_by_key(rows, spare);
}

}  // namespace tariffc
