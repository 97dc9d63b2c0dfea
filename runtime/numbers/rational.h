// Exact numbers, and the few operations on them that GMP does not offer.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <optional>

namespace tariffc {

using Integer = mpz_class;
using Rational = mpq_class;
using Int128 = __int128;

enum class Rounding : uint8_t { half_away, half_even, floor, ceiling, truncate };

/// The multiple of `step` that `mode` picks for `value`. `step` is positive.
Rational round_to(const Rational& value, const Rational& step, Rounding mode);

/// The largest number of which both are whole multiples.
Rational common_step(const Rational& a, const Rational& b);

Rational fraction(const Integer& numerator, const Integer& denominator);
Rational power(const Rational& base, int exponent);
Rational power_of_ten(int exponent);
Integer to_integer(Int128 value);

inline bool is_whole(const Rational& value) { return value.get_den() == 1; }

/// Never gives INT64_MIN, so that every stored integer can be negated.
std::optional<int64_t> to_int64(const Integer& value);
std::optional<int64_t> to_int64(const Rational& value);

constexpr bool fits_int64(Int128 value) { return value >= -INT64_MAX && value <= INT64_MAX; }

/// So that no rule file can exhaust memory, no whole part has more bits than this. A fraction may, as a long
/// sum does, unless it comes of two operands that each have half as many: only so can it double at every
/// step.
inline constexpr size_t max_number_bits = size_t{1} << 22;
bool is_too_large(const Rational& result, const Rational& a, const Rational& b);

}  // namespace tariffc
