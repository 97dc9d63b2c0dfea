// Runs `Compute` steps: picks or compiles the kernel that fits a frame, and finishes what it leaves.
#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <mutex>

#include "runtime/execute/kernel.h"
#include "runtime/execute/pending.h"
#include "runtime/execute/statistics.h"
#include "runtime/machine/buffer.h"
#include "runtime/tables/context.h"

namespace tariffc {

/// How much of its table a frame has.
enum class Portion : uint8_t {
  batch,  ///< Of a stream. Its kernel is compiled for every date, since the next may have any.
  partition,
  all,
};

/// Safe to share between threads.
class Kernels {
 public:
  /// A kernel, and its slots pointing into one frame.
  struct Call {
    const Kernel* kernel = nullptr;
    std::vector<Slot> slots;
    std::vector<State> no_states;
    std::vector<int64_t> no_denominators;
    std::map<size_t, Buffer<Int128>> widened;  ///< By input: one with many places, in 128 bits.
  };

  Kernels(Context& context, CompileKernel compile) : context_(context), compile_(std::move(compile)) {}

  /// Adds the step's outputs to `frame`.
  void compute(const Compute& step, Frame& frame, Portion portion);

  /// Adds empty outputs to `frame`, ready for the kernel to fill.
  Call prepare(const Compute& step, Frame& frame, Portion portion);

  /// Runs the kernel on some rows, and gives what it returns. With `feed`, it runs a row at a time, and that
  /// is called before each.
  int64_t enter(const Call& call, int64_t begin, int64_t end, const std::function<void(int64_t)>& feed = {});

  void count(const Kernel* kernel, uint64_t rows, uint64_t exact_rows);
  Statistics statistics() const;

 private:
  Shape measure(const Compute& step, const Frame& frame, Portion portion, Call& call) const;
  const Kernel& kernel_for(const Compute& step, Shape shape);

  Context& context_;
  CompileKernel compile_;
  std::map<const Compute*, std::deque<Kernel>> kernels_;
  Statistics statistics_;
  std::atomic<int64_t> nanoseconds_ = 0;
  std::mutex mutex_;
};

}  // namespace tariffc
