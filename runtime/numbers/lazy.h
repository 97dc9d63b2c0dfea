// An exact number that is worked out only if its estimate will not do.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>

#include "runtime/numbers/rational.h"

namespace tariffc {

/// The number is within `error` of `value`. If nothing is known, one of them is not finite.
struct Estimate {
  double value = 0;
  double error = 0;
  size_t bits = 0;  ///< At least those of its numerator, and of its denominator.

  static Estimate of(const Rational& number);
  static Estimate of_quotient(int64_t numerator, int64_t denominator);

  bool is_known() const;

  /// Nothing if it is too near zero to tell.
  std::optional<int> sign() const;

  /// The whole number that it rounds to. Nothing if it is too near a point where that changes.
  std::optional<int64_t> rounded(Rounding mode) const;
};

Estimate operator+(Estimate a, Estimate b);
Estimate operator-(Estimate a);
Estimate operator*(Estimate a, Estimate b);
Estimate operator/(Estimate a, Estimate b);

/// Also of the root to 30 digits. It is known only if `a` is surely not negative.
Estimate square_root(Estimate a);

/// Safe to share between threads.
class Lazy {
 public:
  explicit Lazy(Rational exact)
      : estimate(Estimate::of(exact)), is_put_off_(false), exact_(std::move(exact)) {}
  Lazy(Estimate near, std::function<Rational()> work) : estimate(near), work_(std::move(work)) {}

  const Estimate estimate;
  const Rational& exact() const;
  bool is_put_off() const { return is_put_off_; }

 private:
  mutable std::atomic<bool> is_put_off_ = true;
  mutable std::mutex mutex_;
  mutable std::function<Rational()> work_;
  mutable Rational exact_;
};

using SharedLazy = std::shared_ptr<const Lazy>;

}  // namespace tariffc
