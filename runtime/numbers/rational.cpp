#include "runtime/numbers/rational.h"

#include <algorithm>
#include <cstdlib>

namespace tariffc {
namespace {

bool rounds_outward(Rounding mode, bool negative, const Integer& whole, const Integer& rest,
                    const Integer& divisor) {
  if (rest == 0) return false;
  const int against_half = cmp(rest * 2, divisor);
  switch (mode) {
    case Rounding::half_away: return against_half >= 0;
    case Rounding::half_even: return against_half > 0 || (against_half == 0 && whole % 2 != 0);
    case Rounding::floor: return negative;
    case Rounding::ceiling: return !negative;
    case Rounding::truncate: break;
  }
  return false;
}

}  // namespace

Rational round_to(const Rational& value, const Rational& step, Rounding mode) {
  const Rational steps = abs(value) / step;
  Integer whole;
  Integer rest;
  mpz_tdiv_qr(whole.get_mpz_t(), rest.get_mpz_t(), steps.get_num_mpz_t(), steps.get_den_mpz_t());
  if (rounds_outward(mode, value < 0, whole, rest, steps.get_den())) ++whole;
  return whole * sgn(value) * step;
}

Rational common_step(const Rational& a, const Rational& b) {
  return fraction(gcd(a.get_num(), b.get_num()), lcm(a.get_den(), b.get_den()));
}

Rational fraction(const Integer& numerator, const Integer& denominator) {
  Rational result(numerator, denominator);
  result.canonicalize();
  return result;
}

Rational power(const Rational& base, int exponent) {
  Rational result;
  const auto times = static_cast<unsigned long>(std::abs(exponent));
  mpz_pow_ui(result.get_num_mpz_t(), base.get_num_mpz_t(), times);
  mpz_pow_ui(result.get_den_mpz_t(), base.get_den_mpz_t(), times);
  if (exponent < 0) result = 1 / result;
  return result;
}

Rational power_of_ten(int exponent) { return power(10, exponent); }

Integer to_integer(Int128 value) {
  Integer result(static_cast<int64_t>(value >> 64));
  result <<= 64;
  result += static_cast<uint64_t>(value);
  return result;
}

std::optional<int64_t> to_int64(const Integer& value) {
  if (mpz_sizeinbase(value.get_mpz_t(), 2) > 63) return std::nullopt;
  return value.get_si();
}

std::optional<int64_t> to_int64(const Rational& value) {
  return is_whole(value) ? to_int64(value.get_num()) : std::nullopt;
}

bool is_too_large(const Rational& result, const Rational& a, const Rational& b) {
  const auto bits = [](const Integer& part) { return mpz_size(part.get_mpz_t()) * GMP_NUMB_BITS; };
  const auto length = [&](const Rational& number) { return bits(number.get_num()) + bits(number.get_den()); };
  if (length(result) <= max_number_bits) return false;
  return bits(result.get_num()) > bits(result.get_den()) + max_number_bits ||
         std::min(length(a), length(b)) > max_number_bits / 2;
}

}  // namespace tariffc
