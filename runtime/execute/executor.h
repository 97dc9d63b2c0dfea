// The batch executor: carries out a plan with native kernels, a stage at a time.
#pragma once

#include "runtime/evaluate/roll_up.h"
#include "runtime/execute/budget.h"
#include "runtime/execute/channel.h"
#include "runtime/execute/refusals.h"
#include "runtime/execute/workspace.h"

namespace tariffc {

class Executor {
 public:
  struct Listeners {
    std::function<InOrder(Slice)> take_rows;       ///< Of an output, on any thread.
    std::function<void(const Frame&)> take_table;  ///< A whole output.
    std::function<void(const Frame&)> observe;     ///< Sees every row of every table once, on any thread.
  };

  Executor(Context& context, const Needs& needs, Reader& reader, CompileKernel compile, const Budget& budget,
           Listeners listeners)
      : context_(context),
        program_(context.program),
        needs_(needs),
        reader_(reader),
        kernels_(context, std::move(compile)),
        listeners_(std::move(listeners)),
        refusals_(context, needs, reader),
        pages_(budget.memory / 2) {
    context.backlog.limit = budget.memory / 4;
  }

  void execute(const Plan& plan);
  Statistics statistics() const;

 private:
  // Each of these is about stage `at_`.
  void receive_whole_tables();
  void run_whole(const Stage& stage);
  void run_divided(const Stage& stage);
  void run_partitions(const Stage& stage);
  void load(uint64_t partition, Workspace& space);
  void send(const Workspace& space);

  /// `partition` makes the origins of derived rows unlike any other's.
  void perform(const Stage& stage, Workspace& space, uint64_t partition);
  void hold(TableId table);
  void group(const Group& step, Workspace& space, uint64_t partition);
  void keep(const Group& step, Workspace& space, const std::function<Frame()>& make);
  FailureId why_not_given(TableId table) const;

  Context& context_;
  const Program& program_;
  const Needs& needs_;
  Reader& reader_;
  Kernels kernels_;
  Listeners listeners_;
  Refusals refusals_;
  Pages pages_;
  Workspace whole_{context_, kernels_, nullptr, Portion::all};

  const Plan* plan_ = nullptr;
  size_t at_ = 0;
  std::vector<std::unique_ptr<Channel>> channels_;  ///< By exchange.
  std::map<const Group*, RollUp> fed_;
  uint64_t partitions_ = 0;
};

}  // namespace tariffc
