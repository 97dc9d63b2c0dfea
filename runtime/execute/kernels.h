// Runs `Compute` steps: picks or compiles the kernel that fits a frame, and finishes what it leaves.
#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <mutex>

#include "runtime/evaluate/row.h"
#include "runtime/execute/kernel.h"
#include "runtime/machine/buffer.h"
#include "runtime/run/request.h"
#include "runtime/tables/context.h"

namespace tariffc {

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

  /// Adds the step's outputs to `frame`. `is_whole` says that no other rows will follow, so that
  /// versions outside these rows' dates need not be compiled.
  void compute(const Compute& step, Frame& frame, bool is_whole);

  /// Adds empty outputs to `frame`, ready for the kernel to fill.
  Call prepare(const Compute& step, Frame& frame, bool is_whole);

  /// Runs the kernel on some rows, and gives what it returns.
  int64_t enter(const Call& call, int64_t begin, int64_t end);

  void count(const Kernel* kernel, uint64_t rows, uint64_t exact_rows);
  Statistics statistics() const;

 private:
  Shape measure(const Compute& step, const Frame& frame, bool is_whole, Call& call) const;
  const Kernel& kernel_for(const Compute& step, Shape shape);
  uint64_t finish_pending(const Compute& step, Frame& frame);

  Context& context_;
  CompileKernel compile_;
  std::map<const Compute*, std::deque<Kernel>> kernels_;
  Statistics statistics_;
  std::atomic<int64_t> nanoseconds_ = 0;
  std::mutex mutex_;
};

/// Works out a step's formulas for one row without native code.
RowEvaluator exact_row(Context& context, const Compute& step, const Frame& frame, size_t row);

/// Calls `work(begin, end)` on slices of `rows` rows, on all threads if there are many.
void in_slices(const Context& context, size_t rows, const std::function<void(size_t, size_t)>& work);

}  // namespace tariffc
