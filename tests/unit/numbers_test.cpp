#include <gtest/gtest.h>

#include "runtime/numbers/approximate.h"
#include "runtime/numbers/decimal.h"

namespace tariffc {
namespace {

Rational number(std::string_view text) { return parse_decimal(text).value().value(); }

TEST(Rounding, TakesEachModeToItsSide) {
  const std::vector<std::array<const char*, 6>> cases{
      // value, then half away, half even, floor, ceiling, truncate
      {"2.5", "3", "2", "2", "3", "2"}, {"-2.5", "-3", "-2", "-3", "-2", "-2"},
      {"3.5", "4", "4", "3", "4", "3"}, {"-0.4", "0", "0", "-1", "0", "0"},
      {"7", "7", "7", "7", "7", "7"},
  };
  for (const auto& row : cases) {
    for (size_t mode = 0; mode < 5; ++mode) {
      EXPECT_EQ(round_to(number(row[0]), 1, static_cast<Rounding>(mode)), number(row[mode + 1]))
          << row[0] << " in mode " << mode;
    }
  }
}

TEST(Decimals, ReadWhatPeopleWriteAndNothingElse) {
  EXPECT_EQ(number(".24"), Rational(6, 25));
  EXPECT_EQ(number("-1.5E+03"), -1500);
  EXPECT_EQ(number("010"), 10);
  for (const char* bad : {"", "-", ".", "1.2.3", "1,5", "1e", "1e1001", "0x10", "1 000", "nan", "--1"})
    EXPECT_FALSE(parse_decimal(bad)) << bad;
}

TEST(Decimals, PrintNinePlacesAtMostAndNoNegativeZero) {
  EXPECT_EQ(format_decimal(Rational(2, 3)), "0.666666667");
  EXPECT_EQ(format_decimal(number("-0.0000000004")), "0");
  EXPECT_EQ(format_decimal(number("-0.0000000005")), "-0.000000001");
  EXPECT_EQ(format_decimal(800, 2), "800.00");
  EXPECT_EQ(format_decimal(0, 2), "0.00");
  EXPECT_EQ(format_decimal(number("0.05")), "0.05");
}

// The expected digits are those of Python's `decimal` module at a precision of 30.
TEST(Approximations, HaveThirtyDigits) {
  EXPECT_EQ(approximate(Approximation::sqrt, Rational(2), 0), number("1.41421356237309504880168872421"));
  EXPECT_EQ(approximate(Approximation::exp, Rational(1), 0), number("2.71828182845904523536028747135"));
  EXPECT_EQ(approximate(Approximation::ln, Rational(2), 0), number("0.693147180559945309417232121458"));
  EXPECT_EQ(approximate(Approximation::sqrt, Rational(1, 9), 0), Rational(1, 3));
  EXPECT_FALSE(approximate(Approximation::ln, Rational(0), 0));
  EXPECT_FALSE(approximate(Approximation::power, Rational(-8), Rational(1, 2)));
}

}  // namespace
}  // namespace tariffc
