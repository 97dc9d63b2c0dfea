// Whole numbers to decimal text, eight digits at a time. Each function may write up to ten bytes past the end
// that it gives.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>

namespace tariffc {

static_assert(std::endian::native == std::endian::little);

inline constexpr uint64_t ascii_zeros = 0x3030303030303030;

/// The eight digits of a value below 10^8, as bytes from 0 to 9, the first lowest.
inline uint64_t eight_digits(uint64_t value) {
  const uint64_t fours = (value / 10000) | ((value % 10000) << 32);
  const uint64_t hundreds = ((fours * 10486) >> 20) & 0x0000007F0000007F;
  const uint64_t twos = ((fours - (100 * hundreds)) << 16) | hundreds;
  const uint64_t tens = ((twos * 103) >> 10) & 0x000F000F000F000F;
  return ((twos - (10 * tens)) << 8) | tens;
}

inline char* put_bytes(char* out, uint64_t word, int count) {
  std::memcpy(out, &word, sizeof(word));
  return out + count;
}

inline char* put_whole(char* out, uint64_t value) {
  constexpr uint64_t limit = 100'000'000;
  if (value >= limit) [[unlikely]]
    return put_bytes(put_whole(out, value / limit), eight_digits(value % limit) | ascii_zeros, 8);
  const uint64_t digits = eight_digits(value);
  const int zeros = std::countr_zero(digits | (uint64_t{1} << 56)) / 8;
  return put_bytes(out, (digits | ascii_zeros) >> (8 * zeros), 8 - zeros);
}

/// The point and places of `billionths`, without trailing zeros but with `least` places at least.
inline char* put_places(char* out, uint64_t billionths, int least) {
  constexpr uint64_t tenth = 100'000'000;
  const uint64_t digits = eight_digits(billionths % tenth);
  const int places = std::max(least, 9 - (std::countl_zero(digits | 1) / 8) - static_cast<int>(digits == 0) -
                                         static_cast<int>(billionths == 0));
  out[0] = '.';
  out[1] = static_cast<char>('0' + (billionths / tenth));
  put_bytes(out + 2, digits | ascii_zeros, 8);
  return out + places + (places > 0 ? 1 : 0);
}

}  // namespace tariffc
