// An exact number that is worked out only if its estimate will not do.
#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <memory>

#include <span>
#include "runtime/numbers/estimate.h"
#include "runtime/numbers/rational.h"

namespace tariffc {

/// How to work out any of the numbers of a batch.
struct Recipe {
  std::function<Rational(uint64_t which)> work;

  /// If set, gives a recipe for only some of them, which holds less, and renumbers those.
  std::function<Recipe(std::span<uint64_t> which)> narrow;
};

/// Safe to share between threads.
class Lazy {
 public:
  explicit Lazy(Rational exact) : estimate(Estimate::of(exact)), exact_(new Rational(std::move(exact))) {}
  Lazy(Estimate near, const Recipe* recipe, uint64_t which)
      : estimate(near), recipe_(recipe), which_(which) {}
  ~Lazy() { delete exact_.load(); }

  const Estimate estimate;
  const Rational& exact() const;
  bool is_put_off() const { return exact_ == nullptr; }

 private:
  friend void loosen(std::span<std::shared_ptr<const Lazy>> numbers);

  const Recipe* recipe_ = nullptr;
  uint64_t which_ = 0;
  mutable std::atomic<const Rational*> exact_ = nullptr;
};

using SharedLazy = std::shared_ptr<const Lazy>;

/// It keeps nothing else in memory.
SharedLazy worked_out(Rational number);

/// A batch of one.
SharedLazy put_off(Estimate near, std::function<Rational(uint64_t)> work);

/// For a few numbers that were chosen from many: lets go of what only the others needed.
void loosen(std::span<SharedLazy> numbers);

/// Numbers that are put off together. They and their recipe stay in memory while any one of them is wanted.
class LazyBatch {
 public:
  /// Of each number, with a pointer to it.
  static constexpr size_t bytes_of_each = sizeof(Lazy) + sizeof(SharedLazy);

  explicit LazyBatch(Recipe recipe) : held_(std::make_shared<Held>(std::move(recipe))) {}

  SharedLazy add(Estimate near, uint64_t which) {
    return {held_, &held_->numbers.emplace_back(near, &held_->recipe, which)};
  }

 private:
  struct Held {
    Recipe recipe;
    std::deque<Lazy> numbers;
  };

  std::shared_ptr<Held> held_;
};

/// Counts the memory that is kept so that numbers can be worked out later. Safe to share between threads.
class Backlog {
 public:
  /// Its bytes count until its last copy is gone.
  using Claim = std::shared_ptr<const void>;

  Claim claim(size_t bytes) const;

  /// If so, a total must not keep its terms put off.
  bool is_full() const { return *bytes_ > limit; }

  uint64_t limit = UINT64_MAX;

 private:
  std::shared_ptr<std::atomic<uint64_t>> bytes_ = std::make_shared<std::atomic<uint64_t>>(0);
};

}  // namespace tariffc
