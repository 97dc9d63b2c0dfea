// A double with a bound on its error, and arithmetic that keeps the bound true.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "runtime/numbers/rational.h"

namespace tariffc {

/// The number is within `error` of `value`. If nothing is known, one of them is not finite.
struct Estimate {
  static constexpr double epsilon = std::numeric_limits<double>::epsilon();
  static constexpr double infinity = std::numeric_limits<double>::infinity();
  static constexpr double tiny = 0x1p-400;  ///< Far from underflow, even when two are multiplied.

  double value = 0;
  double error = 0;
  size_t bits = 0;  ///< At least those of its numerator, and of its denominator.

  /// Allows for the rounding of `value`, and for that of the few operations that gave `error`.
  static Estimate widened(double value, double error, size_t bits) {
    const bool is_zero = value == 0 && error == 0;
    return {value, is_zero ? 0 : (error * (1 + (8 * epsilon))) + (std::abs(value) * epsilon) + tiny, bits};
  }

  static Estimate of(const Rational& number);
  static Estimate of_quotient(int64_t numerator, int64_t denominator);

  bool is_known() const;

  /// Nothing if it is too near zero to tell.
  std::optional<int> sign() const;

  /// The whole number that it rounds to. Nothing if it is too near a point where that changes.
  std::optional<int64_t> rounded(Rounding mode) const;
};

inline Estimate Estimate::of(const Rational& number) {
  const size_t above = mpz_sizeinbase(number.get_num_mpz_t(), 2);
  const size_t below = mpz_sizeinbase(number.get_den_mpz_t(), 2);
  constexpr size_t farthest = 300;
  if (above > below + farthest || below > above + farthest)
    return {0, Estimate::infinity, std::max(above, below)};
  return Estimate::widened(number.get_d(), 0,
                           std::max(above, below));  // GMP truncates, which loses less than `epsilon`.
}

inline Estimate Estimate::of_quotient(int64_t numerator, int64_t denominator) {
  const double value = static_cast<double>(numerator) / static_cast<double>(denominator);
  return Estimate::widened(value, std::abs(value) * Estimate::epsilon, 64);
}

inline bool Estimate::is_known() const { return std::isfinite(value) && std::isfinite(error); }

inline std::optional<int> Estimate::sign() const {
  if (value == 0 && error == 0) return 0;
  if (!is_known() || std::abs(value) <= error) return std::nullopt;
  return value < 0 ? -1 : 1;
}

inline Estimate operator+(Estimate a, Estimate b) {
  return Estimate::widened(a.value + b.value, a.error + b.error, a.bits + b.bits + 1);
}

inline Estimate operator-(Estimate a) { return {-a.value, a.error, a.bits}; }

inline Estimate operator*(Estimate a, Estimate b) {
  return Estimate::widened(
      a.value * b.value, (std::abs(a.value) * b.error) + (std::abs(b.value) * a.error) + (a.error * b.error),
      a.bits + b.bits);
}

inline Estimate operator/(Estimate a, Estimate b) {
  if (!(std::abs(b.value) > 2 * b.error)) return {0, Estimate::infinity};
  const double value = a.value / b.value;
  if (a.sign() == 0) return {0, 0, a.bits};
  return Estimate::widened(
      value, Estimate::tiny + ((a.error + (std::abs(value) * b.error)) / (std::abs(b.value) - b.error)),
      a.bits + b.bits);
}

/// Also of the root to 30 digits. It is known only if `a` is surely not negative.
inline Estimate square_root(Estimate a) {
  constexpr size_t bits_of_a_root = 1024;
  if (a.sign() == 0) return a;
  if (a.sign() != 1) return {0, Estimate::infinity};
  const double root = std::sqrt(a.value);
  return Estimate::widened(root, a.error / root, std::max(a.bits, bits_of_a_root));
}

inline std::optional<int64_t> Estimate::rounded(Rounding mode) const {
  if (value == 0 && error == 0) return 0;
  const bool is_nearest = mode == Rounding::half_away || mode == Rounding::half_even;
  const Estimate shifted = is_nearest ? *this + Estimate{0.5} : *this;
  if (!shifted.is_known() || std::abs(shifted.value) > 0x1p51) return std::nullopt;
  const double below = std::floor(shifted.value);
  const double margin = shifted.error + Estimate::epsilon;
  if (shifted.value - below <= margin || below + 1 - shifted.value <= margin) return std::nullopt;
  const bool goes_up = mode == Rounding::ceiling || (mode == Rounding::truncate && value < 0);
  return static_cast<int64_t>(below) + (goes_up ? 1 : 0);
}

}  // namespace tariffc
