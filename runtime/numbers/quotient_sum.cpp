#include "runtime/numbers/quotient_sum.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace tariffc {

void QuotientSum::add(const QuotientSum& other) {
  for (const Term term : other.terms_) add(term.numerator, term.denominator);
}

// Long sums often have few denominators, so they are brought together before the list grows.
void QuotientSum::make_room() {
  constexpr size_t short_sum = 256;
  if (terms_.size() >= short_sum) {
    std::vector<Term> terms = std::exchange(terms_, {});
    std::ranges::sort(terms, {}, &Term::denominator);
    terms_.reserve(terms.size());
    for (const Term term : terms) add(term.numerator, term.denominator);
  }
  terms_.reserve(std::max<size_t>(8, 2 * terms_.size()));
}

std::optional<QuotientSum::Term> QuotientSum::as_one_term(Int128 whole) const {
  constexpr size_t few_terms = 64;
  if (terms_.size() > few_terms) return std::nullopt;
  // Larger ones would leave a kernel that reads the result too few bits.
  constexpr Int128 largest_common = Int128{1} << 32;
  Term sum{0, 1};
  for (const Term term : terms_) {
    if (term.numerator % term.denominator == 0) {
      whole += term.numerator / term.denominator;
      continue;
    }
    const Int128 above =
        (Int128{sum.numerator} * term.denominator) + (Int128{term.numerator} * sum.denominator);
    const Int128 below = Int128{sum.denominator} * term.denominator;
    if (sum.denominator != 1 && (below > largest_common || !fits_int64(above))) return std::nullopt;
    sum = {static_cast<int64_t>(above), static_cast<int64_t>(below)};
  }
  if (!fits_int64(whole)) return std::nullopt;
  const auto [numerator, denominator] = sum;
  const Int128 all = (whole * denominator) + numerator;
  if (!fits_int64(all)) return std::nullopt;
  const int64_t common = std::gcd(static_cast<int64_t>(all), denominator);
  return Term{static_cast<int64_t>(all) / common, denominator / common};
}

Estimate QuotientSum::estimate() const {
  double sum = 0;
  double lost = 0;  // By rounding, found exactly with Knuth's two-sum.
  double size = 0;
  size_t bits = 128;
  for (const auto [numerator, denominator] : terms_) {
    const double term = static_cast<double>(numerator) / static_cast<double>(denominator);
    const double next = sum + term;
    const double taken = next - sum;
    lost += (sum - (next - taken)) + (term - taken);
    sum = next;
    size += std::abs(term);
    bits += std::bit_width(static_cast<uint64_t>(denominator));
  }
  // Each term was rounded three times and the sum once, and `lost` is itself a rounded sum.
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  const auto count = static_cast<double>(terms_.size());
  return {sum + lost, size * epsilon * (3 + (count * count * epsilon)), bits};
}

// In pairs, so that the factors grow alike, and with one reduction at the end.
Rational QuotientSum::exact() const {
  std::vector<std::pair<Integer, Integer>> sums;
  sums.reserve(terms_.size());
  for (const auto [numerator, denominator] : terms_) sums.emplace_back(numerator, denominator);
  for (size_t step = 1; step < sums.size(); step *= 2) {
    for (size_t i = 0; i + step < sums.size(); i += 2 * step) {
      auto& [numerator, denominator] = sums[i];
      const auto [other_numerator, other_denominator] = std::move(sums[i + step]);
      numerator *= other_denominator;
      mpz_addmul(numerator.get_mpz_t(), other_numerator.get_mpz_t(), denominator.get_mpz_t());
      denominator *= other_denominator;
    }
  }
  return sums.empty() ? Rational() : fraction(sums[0].first, sums[0].second);
}

}  // namespace tariffc
