#include "runtime/numbers/approximate.h"

#include <mpfr.h>

#include <array>

namespace tariffc {
namespace {

/// MPFR keeps constants for each thread, and does not free them when the thread ends.
struct ThreadCache {
  ~ThreadCache() { mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); }
};

constexpr mpfr_prec_t working_bits = 256;
constexpr int largest_exponent = 10'000;

std::optional<Rational> exact_root(const Rational& value) {
  if (mpz_perfect_square_p(value.get_num_mpz_t()) == 0 || mpz_perfect_square_p(value.get_den_mpz_t()) == 0) {
    return std::nullopt;
  }
  return Rational(sqrt(value.get_num()), sqrt(value.get_den()));
}

void apply_in_place(Approximation function, mpfr_ptr number, mpfr_srcptr exponent) {
  thread_local const ThreadCache cache;
  switch (function) {
    case Approximation::sqrt: mpfr_sqrt(number, number, MPFR_RNDN); break;
    case Approximation::exp: mpfr_exp(number, number, MPFR_RNDN); break;
    case Approximation::ln: mpfr_log(number, number, MPFR_RNDN); break;
    case Approximation::power: mpfr_pow(number, number, exponent, MPFR_RNDN); break;
  }
}

}  // namespace

std::optional<Rational> approximate(Approximation function, const Rational& value, const Rational& exponent) {
  constexpr int largest_exact_power = 1000;
  constexpr mpfr_exp_t largest_binary_exponent = 15'000;
  if (function == Approximation::exp && abs(value) > largest_exponent) return std::nullopt;
  if (function == Approximation::sqrt && value >= 0) {
    if (auto root = exact_root(value)) return root;
  }
  if (function == Approximation::power && is_whole(exponent) && abs(exponent) <= largest_exact_power &&
      value != 0 && mpz_size(value.get_num_mpz_t()) + mpz_size(value.get_den_mpz_t()) < 32) {
    return power(value, static_cast<int>(exponent.get_num().get_si()));
  }
  MPFR_DECL_INIT(number, working_bits);
  MPFR_DECL_INIT(second, working_bits);
  mpfr_set_q(number, value.get_mpq_t(), MPFR_RNDN);
  mpfr_set_q(second, exponent.get_mpq_t(), MPFR_RNDN);
  apply_in_place(function, number, second);
  if (mpfr_zero_p(number) != 0)
    return function == Approximation::power && value != 0 ? std::nullopt : std::optional(Rational(0));
  if (mpfr_number_p(number) == 0 || std::abs(mpfr_get_exp(number)) > largest_binary_exponent)
    return std::nullopt;
  std::array<char, approximate_digits + 2> digits{};
  mpfr_exp_t point = 0;
  mpfr_get_str(digits.data(), &point, 10, approximate_digits, number, MPFR_RNDN);
  return Integer(digits.data(), 10) * power_of_ten(static_cast<int>(point) - approximate_digits);
}

double approximate(Approximation function, double value, double exponent) {
  constexpr mpfr_prec_t double_bits = 53;
  MPFR_DECL_INIT(number, double_bits);
  MPFR_DECL_INIT(second, double_bits);
  mpfr_set_d(number, value, MPFR_RNDN);
  mpfr_set_d(second, exponent, MPFR_RNDN);
  apply_in_place(function, number, second);
  return mpfr_get_d(number, MPFR_RNDN);
}

const char* domain_of(Approximation function) {
  switch (function) {
    case Approximation::sqrt: return "a square root needs zero or more";
    case Approximation::exp: return "`exp` takes -10000 to 10000";
    case Approximation::power: return "a power must be a real number below 10^4500";
    case Approximation::ln: break;
  }
  return "a logarithm needs more than zero";
}

}  // namespace tariffc
