#include "runtime/input/cells/short_figures.h"

#include <array>
#include <bit>
#include <cstring>

#include "runtime/machine/cpu.h"

// A figure is read as the eight bytes that end with it, so its last digit is always the top byte. The sign
// is cleared, the digits before the point move up to close its gap, and neighbours are combined in pairs.

namespace tariffc {
namespace {

constexpr std::array<int32_t, 8> powers{1, 10, 100, 1'000, 10'000, 100'000, 1'000'000, 10'000'000};

uint64_t word_ending(const char* end) {
  uint64_t word = 0;
  std::memcpy(&word, end - sizeof(word), sizeof(word));
  return word;
}

bool read_one(std::string_view text, char decimal_mark, int places, int64_t& value) {
  const bool negative = text.starts_with('-');
  const size_t length = text.size() - (negative ? 1 : 0);
  if (length - 1 >= 8 || std::endian::native != std::endian::little) return false;
  uint64_t word = (word_ending(text.end()) ^ 0x3030303030303030) & (UINT64_MAX << (64 - (8 * length)));
  if (const uint64_t others = ((word + 0x7676767676767676) | word) & 0x8080808080808080; others != 0) {
    const int point = std::countr_zero(others) - 7;
    if ((others & (others - 1)) != 0 || static_cast<char>(word >> point) != (decimal_mark ^ '0') ||
        length == 1)
      return false;
    const uint64_t before = (uint64_t{1} << point) - 1;
    word = (word & (~before << 8)) | ((word & before) << 8);
    places -= 7 - (point / 8);
  }
  if (places < 0 || places >= std::ssize(powers)) return false;
  word = ((word * 10) + (word >> 8)) & 0x00FF00FF00FF00FF;
  word = ((word * 100) + (word >> 16)) & 0x0000FFFF0000FFFF;
  value = int64_t{static_cast<uint32_t>((word * 10000) + (word >> 32))} * (negative ? -1 : 1) *
          powers[static_cast<size_t>(places)];
  return true;
}

#ifdef __x86_64__
/// Four rows at a time. Gives the number of rows that it has been through.
TARIFFC_AVX2 size_t read_in_fours(const Cells& cells, char decimal_mark, int places, int64_t* values,
                                  std::vector<RowIndex>& left) {
  const __m256i zero = _mm256_setzero_si256();
  const __m256i ones = _mm256_set1_epi64x(-1);
  const __m256i low_bits = _mm256_set1_epi8(1);
  const __m256i factors = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(powers.data()));
  const char* const text = cells.text;
  const size_t step = cells.stride;
  const size_t rows = cells.size / 4 * 4;
  const uint32_t* befores = cells.befores;
  const uint32_t* ends = cells.ends;
  for (size_t row = 0; row < rows; row += 4, befores += 4 * step, ends += 4 * step) {
    const auto word = [&](size_t lane) {
      return static_cast<int64_t>(word_ending(text + ends[lane * step]));
    };
    const auto length = [&](size_t lane) {
      return static_cast<int32_t>(ends[lane * step] - befores[lane * step] - 1);
    };
    const __m256i lengths = _mm256_cvtepu32_epi64(_mm_setr_epi32(length(0), length(1), length(2), length(3)));
    // A shift by 64 or more gives zero, so a cell that is empty or too long has no bytes at all.
    const __m256i unused = _mm256_sub_epi64(_mm256_set1_epi64x(64), _mm256_slli_epi64(lengths, 3));
    const __m256i used = _mm256_sllv_epi64(ones, unused);
    __m256i digits = _mm256_and_si256(
        _mm256_xor_si256(_mm256_setr_epi64x(word(0), word(1), word(2), word(3)), _mm256_set1_epi8('0')),
        used);

    const __m256i minus = _mm256_and_si256(_mm256_cmpeq_epi8(digits, _mm256_set1_epi8('-' ^ '0')),
                                           _mm256_sllv_epi64(_mm256_set1_epi64x(0xFF), unused));
    const __m256i point = _mm256_cmpeq_epi8(digits, _mm256_set1_epi8(static_cast<char>(decimal_mark ^ '0')));
    const __m256i marks = _mm256_or_si256(minus, point);
    const __m256i point_bit = _mm256_and_si256(point, low_bits);
    const __m256i has_no_point = _mm256_cmpeq_epi64(point, zero);
    const __m256i below_point = _mm256_add_epi64(point_bit, ones);
    const __m256i before = _mm256_andnot_si256(has_no_point, below_point);
    const __m256i after = _mm256_andnot_si256(_mm256_or_si256(below_point, point), low_bits);
    const __m256i shortfall = _mm256_sub_epi64(_mm256_set1_epi64x(places), _mm256_sad_epu8(after, zero));
    digits = _mm256_andnot_si256(marks, digits);

    __m256i wrong = _mm256_or_si256(_mm256_subs_epu8(digits, _mm256_set1_epi8(9)),
                                    _mm256_and_si256(point_bit, below_point));
    wrong = _mm256_or_si256(
        wrong, _mm256_or_si256(_mm256_srli_epi64(shortfall, 3), _mm256_cmpeq_epi64(marks, used)));
    const __m256i right = _mm256_cmpeq_epi64(wrong, zero);

    digits = _mm256_or_si256(_mm256_andnot_si256(before, digits),
                             _mm256_slli_epi64(_mm256_and_si256(before, digits), 8));
    digits = _mm256_madd_epi16(_mm256_maddubs_epi16(digits, _mm256_set1_epi16(0x010A)),
                               _mm256_set1_epi32(0x00010064));
    __m256i value =
        _mm256_add_epi64(_mm256_mul_epu32(digits, _mm256_set1_epi64x(10000)), _mm256_srli_epi64(digits, 32));
    value = _mm256_mul_epu32(value, _mm256_permutevar8x32_epi32(factors, shortfall));
    const __m256i negative = _mm256_xor_si256(_mm256_cmpeq_epi64(minus, zero), ones);
    value = _mm256_sub_epi64(_mm256_xor_si256(value, negative), negative);
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(values + row), _mm256_and_si256(value, right));

    for (unsigned lanes = ~static_cast<unsigned>(_mm256_movemask_pd(_mm256_castsi256_pd(right))) & 0xF;
         lanes != 0; lanes &= lanes - 1)
      left.push_back(static_cast<RowIndex>(row) + static_cast<RowIndex>(std::countr_zero(lanes)));
  }
  return rows;
}
#endif

}  // namespace

std::vector<RowIndex> read_short_figures(const Cells& cells, char decimal_mark, int places, int64_t* values) {
  std::vector<RowIndex> left;
  size_t row = 0;
#ifdef __x86_64__
  if (uses_avx2()) row = read_in_fours(cells, decimal_mark, places, values, left);
#endif
  for (; row < cells.size; ++row) {
    if (read_one(cells[row], decimal_mark, places, values[row])) continue;
    values[row] = 0;
    left.push_back(static_cast<RowIndex>(row));
  }
  return left;
}

}  // namespace tariffc
