// The batch executor: carries out a plan with native kernels.
#pragma once

#include "runtime/evaluate/roll_up.h"
#include "runtime/execute/blocks.h"
#include "runtime/execute/kernels.h"
#include "runtime/execute/ranges.h"
#include "runtime/input/reader.h"

namespace tariffc {

class Executor {
 public:
  /// Each may be called on any thread.
  struct Listeners {
    std::function<InOrder(Slice)> take_batch;  ///< Sees each finished batch of a table that is streamed.

    /// Sees every finished row of every table once, unless it is told to forget those of one.
    std::function<void(const Frame&)> observe = [](const Frame&) {};
    std::function<void(TableId)> forget = [](TableId) {};
  };

  Executor(Context& context, const Needs& needs, Reader& reader, CompileKernel compile, size_t block_rows,
           Listeners listeners)
      : context_(context),
        needs_(needs),
        reader_(reader),
        kernels_(context, std::move(compile)),
        block_rows_(block_rows),
        listeners_(std::move(listeners)) {}

  void execute(const Plan& plan);

  /// The tables that were not streamed.
  const std::map<TableId, HeldTable>& held() const { return held_; }
  Statistics statistics() const { return kernels_.statistics(); }

 private:
  /// What the steps on one batch, on one block, or on all the held tables share.
  struct Workspace {
    bool is_whole;  ///< Versions outside the rows' dates need not be compiled.
    Orderings orderings;
    KnownRanges ranges;
  };

  void perform_any(const Step& step);
  void perform(const Hold& step);
  void perform(const Group& step);
  void perform(const Compute& step);
  void perform(const Reduce& step);
  void perform(const Stream& step);
  void perform(const BySeries& step);
  void perform_overtaken(const BySeries& step, std::span<const Step> overtaking);
  void take_in_blocks(const BySeries& step, size_t least_rows);
  void compute(const BySeries& step, Block& block, std::deque<Dealer>& dealers, bool is_last);

  void perform_on(const Compute& step, HeldTable& rows, Workspace& space);
  void perform_on(const Reduce& step, HeldTable& rows, Workspace& space);
  void perform_all(const std::vector<BatchStep>& steps, const std::vector<Group>& feeds, HeldTable& rows,
                   Workspace& space);
  void open_feeds(const std::vector<Group>& feeds);

  Context& context_;
  const Needs& needs_;
  Reader& reader_;
  Kernels kernels_;
  size_t block_rows_;
  Listeners listeners_;
  std::map<TableId, HeldTable> held_;
  std::map<TableId, RollUp> fed_;  ///< Roll-ups that a stream has filled.
  Workspace whole_tables_{true};
};

}  // namespace tariffc
