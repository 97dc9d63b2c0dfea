#include "runtime/input/cells/short_figures.h"

#include <array>
#include <bit>

#include "runtime/input/cells/words.h"
#include "runtime/machine/cpu.h"

// A figure is read as the eight bytes that end with it, so its last digit is always the top byte. The sign
// is cleared, the digits before the point move up to close its gap, and neighbours are combined in pairs.

namespace tariffc {
namespace {

constexpr std::array<int32_t, 8> powers{1, 10, 100, 1'000, 10'000, 100'000, 1'000'000, 10'000'000};

bool read_one(std::string_view text, char decimal_mark, int places, int64_t& value) {
  const bool negative = text.starts_with('-');
  const size_t length = text.size() - (negative ? 1 : 0);
  if (length - 1 >= 8 || std::endian::native != std::endian::little) return false;
  uint64_t word = (word_at(text.end() - 8) ^ eight_zeros) & (UINT64_MAX << (64 - (8 * length)));
  if (const uint64_t others = non_digits(word); others != 0) {
    const int point = std::countr_zero(others) - 7;
    if ((others & (others - 1)) != 0 || static_cast<char>(word >> point) != (decimal_mark ^ '0') ||
        length == 1)
      return false;
    const uint64_t before = (uint64_t{1} << point) - 1;
    word = (word & (~before << 8)) | ((word & before) << 8);
    places -= 7 - (point / 8);
  }
  if (places < 0 || places >= std::ssize(powers)) return false;
  value = int64_t{value_of_digits(word)} * (negative ? -1 : 1) * powers[static_cast<size_t>(places)];
  return true;
}

#ifdef __x86_64__
/// The cells of some rows, side by side. Gathering them first keeps each loop's chain of steps short.
struct Tile {
  static constexpr size_t capacity = 128;

  size_t rows;  ///< A multiple of four.
  std::array<uint64_t, capacity> words;
  std::array<uint32_t, capacity> widths;  ///< One more than each cell's length.

  Tile(const Cells& cells, size_t first) : rows(std::min(capacity, (cells.size - first) / 4 * 4)) {
    const char* const text = cells.text - 8;
    const uint32_t* const befores = cells.befores;
    const uint32_t* const ends = cells.ends;
    const size_t stride = cells.stride;
    const size_t count = rows;
#pragma GCC unroll 4
    for (size_t i = 0, at = first * stride; i < count; ++i, at += stride) {
      uint32_t end = ends[at];
      asm("" : "+r"(end));  // Packing these into a vector costs more than storing each.
      expect_later_rows(text + end);
      words[i] = word_at(text + end);
      widths[i] = end - befores[at];
    }
  }
};

/// Four cells, with 0 to 9 for their digits.
struct Four {
  __m256i used;   ///< The bytes that are the cell's; none if it is empty or too long.
  __m256i bytes;  ///< Zero where not used.
  __m256i minus;  ///< Its first byte, if that is a minus sign.

  TARIFFC_AVX2 Four(const Tile& tile, size_t row) {
    const __m256i widths =
        _mm256_cvtepu32_epi64(_mm_loadu_si128(reinterpret_cast<const __m128i*>(&tile.widths[row])));
    // A shift by 64 or more gives zero.
    const __m256i unused = _mm256_sub_epi64(_mm256_set1_epi64x(72), _mm256_slli_epi64(widths, 3));
    used = _mm256_sllv_epi64(_mm256_set1_epi64x(-1), unused);
    const __m256i words = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(&tile.words[row]));
    bytes = _mm256_and_si256(_mm256_xor_si256(words, _mm256_set1_epi8('0')), used);
    minus = _mm256_andnot_si256(_mm256_slli_epi64(used, 8),
                                _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('-' ^ '0')));
  }

  TARIFFC_AVX2 __m256i with_sign(__m256i sizes) const {
    const __m256i is_positive = _mm256_cmpeq_epi64(minus, _mm256_setzero_si256());
    return _mm256_sub_epi64(is_positive, _mm256_xor_si256(sizes, is_positive));
  }
};

/// The numbers that digits spell, once those `before` the point have moved up into its place.
TARIFFC_AVX2 __m256i values_of(__m256i digits, __m256i before) {
  digits = _mm256_or_si256(_mm256_andnot_si256(before, digits),
                           _mm256_slli_epi64(_mm256_and_si256(before, digits), 8));
  digits = _mm256_madd_epi16(_mm256_maddubs_epi16(digits, _mm256_set1_epi16(0x010A)),
                             _mm256_set1_epi32(0x00010064));
  return _mm256_add_epi64(_mm256_mul_epu32(digits, _mm256_set1_epi64x(10000)), _mm256_srli_epi64(digits, 32));
}

/// For figures that all have just `places` decimals, fewer than 8. False if some cell is not one.
TARIFFC_AVX2 bool read_uniform(const Tile& tile, char decimal_mark, int places, int64_t* values) {
  // The byte that every figure must reach: its point, or else its last digit.
  const int64_t anchor = int64_t{0xFF} << (56 - (8 * places));
  const __m256i point = _mm256_set1_epi64x(places > 0 ? anchor : 0);
  const __m256i before = _mm256_set1_epi64x(places > 0 ? (int64_t{1} << (56 - (8 * places))) - 1 : 0);
  const __m256i mark = _mm256_and_si256(point, _mm256_set1_epi8(static_cast<char>(decimal_mark ^ '0')));
  const __m256i largest = _mm256_andnot_si256(point, _mm256_set1_epi8(9));
  __m256i highest = _mm256_setzero_si256();
  __m256i reached = _mm256_set1_epi64x(-1);
  for (size_t row = 0, rows = tile.rows; row < rows; row += 4) {
    const Four four(tile, row);
    const __m256i digits = _mm256_xor_si256(_mm256_andnot_si256(four.minus, four.bytes), mark);
    highest = _mm256_max_epu8(highest, digits);
    reached = _mm256_and_si256(reached, _mm256_andnot_si256(four.minus, four.used));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(values + row), four.with_sign(values_of(digits, before)));
  }
  const __m256i wrong = _mm256_or_si256(_mm256_subs_epu8(highest, largest),
                                        _mm256_andnot_si256(reached, _mm256_set1_epi64x(anchor)));
  return _mm256_testz_si256(wrong, wrong) != 0;
}

/// For figures with any number of decimals. The tile starts at row `first`, where `values` points.
TARIFFC_AVX2 void read_ragged(const Tile& tile, size_t first, char decimal_mark, int places, int64_t* values,
                              std::vector<RowIndex>& left) {
  const __m256i zero = _mm256_setzero_si256();
  const __m256i low_bits = _mm256_set1_epi8(1);
  const __m256i factors = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(powers.data()));
  std::array<uint8_t, Tile::capacity / 4> taken;
  for (size_t row = 0, rows = tile.rows; row < rows; row += 4) {
    const Four four(tile, row);
    const __m256i point =
        _mm256_cmpeq_epi8(four.bytes, _mm256_set1_epi8(static_cast<char>(decimal_mark ^ '0')));
    const __m256i marks = _mm256_or_si256(four.minus, point);
    const __m256i point_bit = _mm256_and_si256(point, low_bits);
    const __m256i below_point = _mm256_add_epi64(point_bit, _mm256_set1_epi64x(-1));
    const __m256i before = _mm256_andnot_si256(_mm256_cmpeq_epi64(point, zero), below_point);
    const __m256i after = _mm256_andnot_si256(_mm256_or_si256(below_point, point), low_bits);
    const __m256i shortfall = _mm256_sub_epi64(_mm256_set1_epi64x(places), _mm256_sad_epu8(after, zero));
    const __m256i digits = _mm256_andnot_si256(marks, four.bytes);

    __m256i wrong = _mm256_or_si256(_mm256_subs_epu8(digits, _mm256_set1_epi8(9)),
                                    _mm256_and_si256(point_bit, below_point));
    wrong = _mm256_or_si256(
        wrong, _mm256_or_si256(_mm256_srli_epi64(shortfall, 3), _mm256_cmpeq_epi64(marks, four.used)));
    const __m256i right = _mm256_cmpeq_epi64(wrong, zero);

    const __m256i sizes =
        _mm256_mul_epu32(values_of(digits, before), _mm256_permutevar8x32_epi32(factors, shortfall));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(values + row),
                        _mm256_and_si256(four.with_sign(sizes), right));
    taken[row / 4] = static_cast<uint8_t>(_mm256_movemask_pd(_mm256_castsi256_pd(right)));
  }
  for (size_t row = 0; row < tile.rows; row += 4) {
    for (unsigned lanes = taken[row / 4] ^ 0xFU; lanes != 0; lanes &= lanes - 1)
      left.push_back(static_cast<RowIndex>(first + row) + static_cast<RowIndex>(std::countr_zero(lanes)));
  }
}

/// Gives the number of rows that it has been through. Each tile's text is fetched once for all columns.
TARIFFC_AVX2 size_t read_in_fours(std::span<FigureColumn> columns, char decimal_mark) {
  constexpr int patience = 3;
  const size_t rows = columns[0].cells.size / 4 * 4;
  std::vector<int> ragged_tiles(columns.size());
  for (size_t first = 0; first < rows; first += Tile::capacity) {
    for (size_t i = 0; i < columns.size(); ++i) {
      auto& [cells, places, values, left] = columns[i];
      const Tile tile(cells, first);
      if (places < 8 && ragged_tiles[i] < patience &&
          read_uniform(tile, decimal_mark, places, values + first))
        continue;
      ++ragged_tiles[i];
      read_ragged(tile, first, decimal_mark, places, values + first, left);
    }
  }
  return rows;
}
#endif

}  // namespace

void read_short_figures(std::span<FigureColumn> columns, char decimal_mark) {
  size_t done = 0;
#ifdef __x86_64__
  if (uses_avx2() && !columns.empty()) done = read_in_fours(columns, decimal_mark);
#endif
  for (auto& [cells, places, values, left] : columns) {
    for (size_t row = done; row < cells.size; ++row) {
      if (read_one(cells[row], decimal_mark, places, values[row])) continue;
      values[row] = 0;
      left.push_back(static_cast<RowIndex>(row));
    }
  }
}

}  // namespace tariffc
