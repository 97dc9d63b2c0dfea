// Work on several threads. These are plain threads and locks, so ThreadSanitizer sees all that orders them.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <optional>

#include "runtime/machine/limits.h"

namespace tariffc {

/// Work that must be done one batch at a time, in the order of the rows.
using InOrder = std::function<void()>;

/// Calls `work(0)` up to `work(count - 1)` on up to `threads` threads, and rethrows the first exception.
/// Inside other parallel work, the calling thread does it all.
void in_parallel(int threads, size_t count, const std::function<void(size_t)>& work);

/// A stage that items pass one at a time, in the order of their numbers.
class Turnstile {
 public:
  template <class Work>
  void pass(size_t number, const Work& work) {
    await(number);
    work();
    next_.fetch_add(1);
    next_.notify_all();
  }

  /// Makes all who wait, now or later, give up their items.
  void abandon();

  struct Abandoned {};

 private:
  void await(size_t number) const;

  std::atomic<int64_t> next_ = 0;
};

/// A pipeline in which each thread takes an item through every stage, so that it stays in one core's
/// cache. `next` is called by one thread at a time, and gives the work for an item, or null at the end.
/// The work is told its number, and must pass each of `stages`.
void in_pipeline(int threads, std::initializer_list<Turnstile*> stages,
                 const std::function<std::function<void(size_t)>()>& next);

}  // namespace tariffc
