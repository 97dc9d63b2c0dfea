#include "runtime/numbers/approximate.h"

#include <mpfr.h>

#include <array>

namespace tariffc {
namespace {

constexpr mpfr_prec_t working_bits = 256;
constexpr int largest_exponent = 10'000;

std::optional<Rational> exact_root(const Rational& value) {
  if (mpz_perfect_square_p(value.get_num_mpz_t()) == 0 || mpz_perfect_square_p(value.get_den_mpz_t()) == 0) {
    return std::nullopt;
  }
  return Rational(sqrt(value.get_num()), sqrt(value.get_den()));
}

Rational through_mpfr(int (*function)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t), const Rational& value) {
  MPFR_DECL_INIT(number, working_bits);
  mpfr_set_q(number, value.get_mpq_t(), MPFR_RNDN);
  function(number, number, MPFR_RNDN);
  std::array<char, approximate_digits + 2> digits{};
  mpfr_exp_t exponent = 0;
  mpfr_get_str(digits.data(), &exponent, 10, approximate_digits, number, MPFR_RNDN);
  return Integer(digits.data(), 10) * power_of_ten(static_cast<int>(exponent) - approximate_digits);
}

}  // namespace

std::optional<Rational> approximate(Approximation function, const Rational& value) {
  switch (function) {
    case Approximation::sqrt:
      if (value < 0) return std::nullopt;
      if (auto root = exact_root(value)) return root;
      return through_mpfr(mpfr_sqrt, value);
    case Approximation::exp:
      if (abs(value) > largest_exponent) return std::nullopt;
      return through_mpfr(mpfr_exp, value);
    case Approximation::ln:
      if (value <= 0) return std::nullopt;
      return through_mpfr(mpfr_log, value);
  }
  return std::nullopt;
}

const char* domain_of(Approximation function) {
  switch (function) {
    case Approximation::sqrt: return "a square root needs zero or more";
    case Approximation::exp: return "`exp` takes -10000 to 10000";
    case Approximation::ln: break;
  }
  return "a logarithm needs more than zero";
}

}  // namespace tariffc
