// Reads a column of decimal text straight into scaled integers.
#pragma once

#include <array>
#include <bit>
#include <cstring>
#include <string_view>

#include "runtime/tables/vector.h"

namespace tariffc {

class NumberCells {
 public:
  /// Cells with more places than this are kept apart as exact fractions.
  static constexpr int most_places = 12;

  /// `unit` is what a figure of 1 stands for. The scale starts at `places`, and gets finer as needed.
  NumberCells(Vector& cells, Rational unit, int places);

  /// Stores a figure of up to eight characters and a sign. False if the text needs `store`.
  /// Eight bytes after the sign must be readable.
  bool store_short(size_t row, std::string_view text) {
    const bool negative = !text.empty() && text[0] == '-';
    const size_t length = text.size() - (negative ? 1 : 0);
    if (length - 1 >= 8 || std::endian::native != std::endian::little) return false;
    uint64_t word = 0;
    std::memcpy(&word, text.data() + (negative ? 1 : 0), sizeof(word));
    word = (word ^ 0x3030303030303030) << (64 - (8 * length));
    int places = 0;
    if (const uint64_t others = ((word + 0x7676767676767676) | word) & 0x8080808080808080; others != 0) {
      const int point = std::countr_zero(others) - 7;
      if ((others & (others - 1)) != 0 || ((word >> point) & 0xFF) != ('.' ^ '0') || length == 1)
        return false;
      const uint64_t before = (uint64_t{1} << point) - 1;
      word = (word & (~before << 8)) | ((word & before) << 8);
      places = 7 - (point / 8);
    }
    if (places > places_ || places_ - places > 10) return false;
    word = ((word * 10) + (word >> 8)) & 0x00FF00FF00FF00FF;
    word = ((word * 100) + (word >> 16)) & 0x0000FFFF0000FFFF;
    const int64_t value = static_cast<uint32_t>((word * 10000) + (word >> 32)) * powers[places_ - places];
    values_[row] = negative ? -value : value;
    return true;
  }

  /// Stores any decimal figure. False if the text is not one.
  bool store(size_t row, std::string_view text);

  /// Stores a value that is in base units already.
  void store_value(size_t row, const Rational& value);

  int places() const { return places_; }

 private:
  static constexpr std::array<int64_t, most_places + 1> powers = [] {
    std::array<int64_t, most_places + 1> result{1};
    for (size_t i = 1; i < result.size(); ++i) result[i] = result[i - 1] * 10;
    return result;
  }();

  bool store_long(size_t row, std::string_view text);
  void refine(int places);

  Vector& cells_;
  int64_t* values_;
  Rational unit_;
  int places_;
};

}  // namespace tariffc
