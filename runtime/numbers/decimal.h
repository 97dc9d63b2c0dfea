// Numbers as people write them: decimal text in and out.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/numbers/rational.h"

namespace tariffc {

inline constexpr int max_decimal_digits = 1000;
inline constexpr int max_decimal_exponent = 1000;

/// Results are printed to this many places at most, unless a rule rounds to a finer step.
inline constexpr int printed_places = 9;

/// Those that fit in 64 bits.
inline constexpr std::array<int64_t, 19> powers_of_ten = [] {
  std::array<int64_t, 19> result{1};
  for (size_t i = 1; i < result.size(); ++i) result[i] = result[i - 1] * 10;
  return result;
}();

struct Decimal {
  Integer digits;
  int places = 0;  ///< Negative for a figure such as `12e3`.

  Rational value() const { return digits * power_of_ten(-places); }
};

/// Reads `-12.5`, `.24`, `+3.` or `1.5E+03`.
std::optional<Decimal> parse_decimal(std::string_view text);

/// The places that show `value` in full, if any number of them does.
std::optional<int> decimal_places(const Rational& value);

/// Rounds halves away from zero at `most` places, then drops trailing zeros down to `least`.
std::string format_decimal(const Rational& value, int least = 0, int most = printed_places);

/// Appends `digits`, an unsigned count of 10^-`most`, in the same form.
void append_decimal(std::string& out, bool negative, std::string_view digits, int least, int most);

}  // namespace tariffc
