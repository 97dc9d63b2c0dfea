#include "runtime/machine/threads.h"

#include <algorithm>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace tariffc {
namespace {

thread_local bool is_in_team = false;

/// Runs `work` on this thread, and on the others that `recruit` starts.
class Team {
 public:
  Team(
      int threads, std::function<void()> work, std::function<void()> on_failure = [] {})
      : spare_(is_in_team ? 0 : threads - 1), work_(std::move(work)), on_failure_(std::move(on_failure)) {}

  /// Starts another thread, if one is allowed and the system has room for it.
  void recruit() {
    const std::lock_guard lock(mutex_);
    if (std::ssize(members_) >= spare_) return;
    try {
      members_.emplace_back([this] { take_part(); });
    } catch (const std::system_error&) {
      spare_ = 0;
    }
  }

  void run() {
    take_part();
    {
      const std::lock_guard lock(mutex_);
      spare_ = 0;
    }
    for (std::thread& member : members_) member.join();
    if (failure_) std::rethrow_exception(failure_);
  }

  std::atomic<bool> has_failed = false;

 private:
  void take_part() {
    const bool was_in_team = std::exchange(is_in_team, true);
    try {
      work_();
    } catch (...) {
      if (!has_failed.exchange(true)) failure_ = std::current_exception();
      on_failure_();
    }
    is_in_team = was_in_team;
  }

  int spare_;
  std::function<void()> work_;
  std::function<void()> on_failure_;
  std::mutex mutex_;
  std::vector<std::thread> members_;
  std::exception_ptr failure_;
};

}  // namespace

void in_parallel(int threads, size_t count, const std::function<void(size_t)>& work) {
  if (count == 1) return work(0);
  std::atomic<size_t> next = 0;
  Team team(threads, [&] {
    for (size_t number = next++; number < count && !team.has_failed; number = next++) {
      if (number + 1 < count) team.recruit();
      work(number);
    }
  });
  team.run();
}

void Turnstile::await(size_t number) const {
  // A turn mostly comes sooner than a sleeping thread could be woken.
  constexpr int patience = 200;
  for (int tries = 0;; ++tries) {
    const int64_t next = next_.load();
    if (next < 0) throw Abandoned();
    if (std::cmp_equal(next, number)) return;
    tries < patience ? std::this_thread::yield() : next_.wait(next);
  }
}

void Turnstile::abandon() {
  next_ = INT64_MIN;
  next_.notify_all();
}

void in_pipeline(int threads, std::initializer_list<Turnstile*> stages,
                 const std::function<std::function<void(size_t)>()>& next) {
  Turnstile entrance;
  std::atomic<size_t> numbers = 0;
  const bool is_nested = is_in_team || threads == 1;
  bool has_ended = false;
  Team team(
      threads,
      [&] {
        while (true) {
          const size_t number = numbers++;
          std::function<void(size_t)> work;
          // The others may be waiting for this item, so making it can use the cores too.
          is_in_team = is_nested;
          entrance.pass(number, [&] { has_ended = has_ended || !(work = next()); });
          is_in_team = true;
          if (!work) return;
          if (number > 0) team.recruit();  // A single item is not worth a thread.
          work(number);
        }
      },
      [&] {
        entrance.abandon();
        for (Turnstile* stage : stages) stage->abandon();
      });
  team.run();
}

}  // namespace tariffc
