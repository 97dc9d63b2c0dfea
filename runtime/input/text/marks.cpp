#include "runtime/input/text/marks.h"

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "runtime/machine/cpu.h"

namespace tariffc {
namespace {

constexpr size_t block_bytes = 64;

/// One bit for each byte of a block.
struct Marks {
  uint64_t delimiters = 0;
  uint64_t feeds = 0;
  uint64_t quotes = 0;
};
using FindMarks = Marks(const char* block, char delimiter);

using NarrowLanes [[gnu::vector_size(16)]] = int8_t;
using WideLanes [[gnu::vector_size(32)]] = int8_t;

Marks narrow_marks(const char* block, char delimiter) {
  const auto equal_to = [&](char byte) {
    uint64_t bits = 0;
#ifdef __x86_64__
    for (size_t at = 0; at < block_bytes; at += sizeof(__m128i)) {
      const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(block + at));
      bits |= static_cast<uint64_t>(_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte)))) << at;
    }
#else
    for (size_t at = 0; at < block_bytes; ++at) bits |= static_cast<uint64_t>(block[at] == byte) << at;
#endif
    return bits;
  };
  return {equal_to(delimiter), equal_to('\n'), equal_to('"')};
}

/// The bytes from each opening quote up to its closing one. `before` is this for the block before.
uint64_t inside_quotes(uint64_t quotes, uint64_t before) {
  for (int shift = 1; shift < 64 && quotes != 0; shift *= 2) quotes ^= quotes << shift;
  return quotes ^ static_cast<uint64_t>(static_cast<int64_t>(before) >> 63);
}

/// Nothing if there is a quote. It counts in byte-wide lanes, which is quicker than finding marks.
template <class Lanes>
std::optional<uint64_t> count_unquoted_lines(std::string_view text) {
  using Words = std::array<uint64_t, sizeof(Lanes) / 8>;
  constexpr size_t stride = 31 * block_bytes;  // No lane can overflow in so many.
  uint64_t lines = 0;
  for (size_t base = 0; base < text.size(); base += stride) {
    Lanes feeds{};
    Lanes quotes{};
    for (size_t block = base; block < std::min(base + stride, text.size()); block += block_bytes) {
      for (size_t at = 0; at < block_bytes; at += sizeof(Lanes)) {
        Lanes bytes;
        std::memcpy(&bytes, text.data() + block + at, sizeof(bytes));
        feeds -= bytes == '\n';
        quotes |= bytes == '"';
      }
    }
    if (std::bit_cast<Words>(quotes) != Words{}) return std::nullopt;
    for (const uint64_t word : std::bit_cast<Words>(feeds)) {
      const uint64_t pairs = (word + (word >> 8)) & 0x00FF00FF00FF00FF;
      lines += (pairs * 0x0001000100010001) >> 48;
    }
  }
  return lines;
}

template <FindMarks find_marks, class Lanes>
std::optional<WholeRecords> whole_records(std::string_view text, char delimiter) {
  if (const auto lines = count_unquoted_lines<Lanes>(text)) return WholeRecords{text.rfind('\n') + 1, *lines};
  WholeRecords whole;
  uint64_t lines = 0;
  uint64_t inside = 0;
  uint64_t may_open = 1;
  for (size_t base = 0; base < text.size(); base += block_bytes) {
    const Marks marks = find_marks(text.data() + base, delimiter);
    inside = inside_quotes(marks.quotes, inside);
    const uint64_t any = marks.delimiters | marks.feeds | marks.quotes;
    if ((marks.quotes & inside & ~((any << 1) | may_open)) != 0) return std::nullopt;
    may_open = any >> 63;
    lines += static_cast<uint64_t>(std::popcount(marks.feeds));
    if (const uint64_t ends = marks.feeds & ~inside; ends != 0) {
      const int last = 63 - std::countl_zero(ends);
      whole = {base + static_cast<size_t>(last) + 1,
               lines - static_cast<uint64_t>(std::popcount(marks.feeds >> last >> 1))};
    }
  }
  return whole;
}

/// Writes `base` plus the number of each bit that is set, and gives the end. It may write past that.
using ListPlaces = uint32_t*(uint64_t bits, uint32_t base, uint32_t* out);

uint32_t* narrow_places(uint64_t bits, uint32_t base, uint32_t* out) {
  for (; bits != 0; bits &= bits - 1) *out++ = base + static_cast<uint32_t>(std::countr_zero(bits));
  return out;
}

template <FindMarks find_marks, ListPlaces list_places>
Separators separators(std::string_view text, char delimiter) {
  // Only the pages that are written to cost anything.
  Separators found{Buffer<uint32_t>(text.size() + (2 * block_bytes))};
  uint32_t* out = found.places.data();
  *out++ = UINT32_MAX;
  uint64_t inside = 0;
  size_t feeds = 0;
  size_t quotes = 0;
  for (uint32_t base = 0; base < text.size(); base += block_bytes) {
    const Marks marks = find_marks(text.data() + base, delimiter);
    uint64_t bits = marks.delimiters | marks.feeds;
    feeds += static_cast<size_t>(std::popcount(marks.feeds));
    if ((marks.quotes | inside) != 0) {
      inside = inside_quotes(marks.quotes, inside);
      bits &= ~inside;
      quotes += static_cast<size_t>(std::popcount(marks.quotes));
    }
    out = list_places(bits, base, out);
  }
  found.places.resize(static_cast<size_t>(out - found.places.data()));
  found.feeds = feeds;
  found.quotes = quotes;
  return found;
}

#ifdef __x86_64__
TARIFFC_AVX2 uint64_t wide_equal_to(const char* block, char byte) {
  const auto* halves = reinterpret_cast<const __m256i*>(block);
  const __m256i wanted = _mm256_set1_epi8(byte);
  const auto low =
      static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256(halves), wanted)));
  const auto high =
      static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256(halves + 1), wanted)));
  return low | (uint64_t{high} << 32);
}

TARIFFC_AVX2 Marks wide_marks(const char* block, char delimiter) {
  return {wide_equal_to(block, delimiter), wide_equal_to(block, '\n'), wide_equal_to(block, '"')};
}

/// Looks up eight bits at a time, so that no branch depends on them.
TARIFFC_AVX2 uint32_t* wide_places(uint64_t bits, uint32_t base, uint32_t* out) {
  static constexpr auto lists = [] {
    std::array<std::array<uint8_t, 8>, 256> all{};
    for (unsigned byte = 0; byte < all.size(); ++byte) {
      for (unsigned rest = byte, count = 0; rest != 0; rest &= rest - 1)
        all[byte][count++] = static_cast<uint8_t>(std::countr_zero(rest));
    }
    return all;
  }();
  __m256i bases = _mm256_set1_epi32(static_cast<int>(base));
#pragma GCC unroll 8
  for (int shift = 0; shift < 64; shift += 8) {
    const auto byte = static_cast<uint32_t>(bits >> shift) & 0xFF;
    const __m256i list =
        _mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(&lists[byte])));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(out), _mm256_add_epi32(bases, list));
    out += std::popcount(byte);
    bases = _mm256_add_epi32(bases, _mm256_set1_epi32(8));
  }
  return out;
}

TARIFFC_AVX2 [[gnu::flatten]] std::optional<WholeRecords> wide_whole_records(std::string_view text,
                                                                             char delimiter) {
  return whole_records<wide_marks, WideLanes>(text, delimiter);
}

TARIFFC_AVX2 [[gnu::flatten]] Separators wide_separators(std::string_view text, char delimiter) {
  return separators<wide_marks, wide_places>(text, delimiter);
}
#endif

}  // namespace

std::optional<WholeRecords> find_whole_records(std::string_view text, char delimiter) {
#ifdef __x86_64__
  if (uses_avx2()) return wide_whole_records(text, delimiter);
#endif
  return whole_records<narrow_marks, NarrowLanes>(text, delimiter);
}

Separators find_separators(std::string_view text, char delimiter) {
#ifdef __x86_64__
  if (uses_avx2()) return wide_separators(text, delimiter);
#endif
  return separators<narrow_marks, narrow_places>(text, delimiter);
}

}  // namespace tariffc
