// Eight bytes of text as one integer, with the first byte lowest.
#pragma once

#include <cstdint>
#include <cstring>

namespace tariffc {

inline constexpr uint64_t eight_zeros = 0x3030303030303030;

inline uint64_t word_at(const char* at) {
  uint64_t word = 0;
  std::memcpy(&word, at, sizeof(word));
  return word;
}

/// The top bit of each byte that is over 9.
constexpr uint64_t non_digits(uint64_t word) {
  return ((word + 0x7676767676767676) | word) & 0x8080808080808080;
}

/// The number that eight bytes of 0 to 9 spell.
constexpr uint32_t value_of_digits(uint64_t word) {
  word = ((word * 2561) >> 8) & 0x00FF00FF00FF00FF;
  word = ((word * 6553601) >> 16) & 0x0000FFFF0000FFFF;
  return static_cast<uint32_t>((word * 42949672960001) >> 32);
}

}  // namespace tariffc
