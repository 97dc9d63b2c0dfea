// An exact number that is worked out only if its estimate will not do.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>

#include "runtime/numbers/estimate.h"
#include "runtime/numbers/rational.h"

namespace tariffc {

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
