// Numbers to decimal text, many at a time.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

namespace tariffc {

static_assert(std::endian::native == std::endian::little);

inline char* put_bytes(char* out, uint64_t word, int count) {
  std::memcpy(out, &word, sizeof(word));
  return out + count;
}

/// Each step of finding digits is a loop over all the figures, which the compiler turns into vector code.
class Digits {
 public:
  static constexpr size_t capacity = 128;

  /// Figures are counts of 10^-9, less than this.
  static constexpr uint64_t limit = 100'000'000'000'000'000;

  void find(const std::array<uint64_t, capacity>& billionths);

  /// Drops trailing zeros down to `least` places. It may write 18 bytes, and gives the end of those that
  /// count.
  char* put(char* out, size_t figure, int least) const {
    constexpr uint64_t zeros = 0x3030303030303030;
    uint64_t whole = 0;
    uint64_t rest = 0;
    std::memcpy(&whole, &pairs_[8 * figure], sizeof(whole));
    std::memcpy(&rest, &pairs_[(8 * figure) + 4], sizeof(rest));
    const int leading = std::countr_zero(whole | (uint64_t{1} << 56)) / 8;
    out = put_bytes(out, (whole | zeros) >> (8 * leading), 8 - leading);
    const int needed = 9 - (std::countl_zero(rest | 1) / 8) - static_cast<int>(rest == 0) -
                       static_cast<int>((rest | tenths_[figure]) == 0);
    const int places = needed > least ? needed : least;
    out[0] = '.';
    out[1] = static_cast<char>('0' + tenths_[figure]);
    put_bytes(out + 2, rest | zeros, 8);
    return out + places + static_cast<int>(places > 0);
  }

 private:
  std::array<uint8_t, capacity> tenths_;
  std::array<uint16_t, 8 * capacity>
      pairs_;  ///< A byte for each of eight digits before the point, and of eight after the tenths.
};

}  // namespace tariffc
