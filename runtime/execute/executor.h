// The batch executor: carries out a plan with native kernels.
#pragma once

#include "runtime/evaluate/roll_up.h"
#include "runtime/execute/kernels.h"
#include "runtime/input/reader.h"

namespace tariffc {

class Executor {
 public:
  /// `take_batch` sees each finished batch of a table that is streamed.
  Executor(Context& context, Reader& reader, CompileKernel compile, std::function<InOrder(Slice)> take_batch)
      : context_(context),
        reader_(reader),
        kernels_(context, std::move(compile)),
        take_batch_(std::move(take_batch)) {}

  void execute(const Plan& plan);

  /// The tables that were not streamed.
  const std::map<TableId, HeldTable>& held() const { return held_; }
  Statistics statistics() const { return kernels_.statistics(); }

 private:
  void perform(const Hold& step);
  void perform(const Group& step);
  void perform(const Compute& step);
  void perform(const Reduce& step);
  void perform(const Stream& step);
  void perform_on(const Compute& step, Frame& batch);
  void perform_on(const Reduce& step, Frame& frame);

  Context& context_;
  Reader& reader_;
  Kernels kernels_;
  std::function<InOrder(Slice)> take_batch_;
  std::map<TableId, HeldTable> held_;
  std::map<TableId, RollUp> fed_;  ///< Roll-ups that a stream has filled.
  Orderings orderings_;
};

}  // namespace tariffc
