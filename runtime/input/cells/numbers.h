// Stores a column of decimal figures as scaled integers.
#pragma once

#include <string_view>

#include "runtime/tables/vector.h"

namespace tariffc {

/// The scale gets finer as figures need, up to `most_places`. A figure with more places than that gets a
/// power of ten for its denominator.
class NumberCells {
 public:
  static constexpr int most_places = 6;

  /// `unit` is what a figure of 1 stands for. The cells are in steps of 10^-`places` of it.
  NumberCells(Vector& cells, Rational unit, int places);

  /// Stores a figure with no separators or symbols. False if the text is not one, or is very long.
  /// 32 bytes before its end must be readable.
  bool store(size_t row, std::string_view text, char decimal_mark);

  /// Stores a value that is in base units already.
  void store_value(size_t row, const Rational& value);

  /// Takes the denominators into the scale, unless some figure has more than 12 places.
  void finish();

  int places() const { return places_; }

 private:
  bool store_digits(size_t row, int64_t digits, int places);
  void refine(int places);

  Vector& cells_;
  Rational unit_;
  int places_;
  int64_t largest_denominator_ = 1;
};

}  // namespace tariffc
