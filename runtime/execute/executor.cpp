#include "runtime/execute/executor.h"

#include "runtime/evaluate/derive.h"
#include "runtime/execute/recurrence.h"
#include "runtime/execute/reduce.h"

namespace tariffc {

void Executor::execute(const Plan& plan) {
  for (const Step& step : plan.steps) std::visit([&](const auto& each) { perform(each); }, step);
}

void Executor::perform(const Hold& step) { held_[step.table] = reader_.hold(step.table); }

void Executor::perform(const Group& step) {
  if (auto fed = fed_.extract(step.table)) {
    held_[step.table] = {fed.mapped().finish()};
    return;
  }
  const HeldTable& source = held_.at(context_.program.tables[step.table].source);
  held_[step.table] = {derive_rows(context_, step.table, source.frame), source.not_given};
}

void Executor::perform(const Compute& step) {
  HeldTable& table = held_.at(step.table);
  if (step.carried.empty()) return kernels_.compute(step, table.frame, true);
  const Reduction& reduction = context_.program.columns[step.carried[0]].reduction;
  recur(context_, kernels_, step, table, orderings_.of(context_, table.frame, reduction));
}

void Executor::perform(const Reduce& step) {
  perform_on(step, held_.at(context_.program.columns[step.column].table).frame);
}

void Executor::perform_on(const Compute& step, Frame& batch) { kernels_.compute(step, batch, false); }

void Executor::perform_on(const Reduce& step, Frame& frame) {
  const Reduction& reduction = context_.program.columns[step.column].reduction;
  const HeldTable& inner = held_.at(context_.program.columns[reduction.argument].table);
  reduce(context_, kernels_, step, frame, inner, orderings_.of(context_, inner.frame, reduction));
}

void Executor::perform(const Stream& step) {
  for (const Group& feed : step.feeds) fed_.try_emplace(feed.table, context_, feed.table, feed.totals);
  reader_.stream(step.table, [&](Frame& batch) -> InOrder {
    for (const BatchStep& each : step.steps) std::visit([&](const auto& it) { perform_on(it, batch); }, each);
    auto groups = std::make_shared<std::vector<RollUp::Groups>>();
    for (const Group& feed : step.feeds) groups->push_back(fed_.at(feed.table).group(batch));
    return [&, groups, deliver = take_batch_({batch, 0, batch.size()})] {
      for (size_t i = 0; i < groups->size(); ++i)
        fed_.at(step.feeds[i].table).absorb(std::move((*groups)[i]));
      deliver();
    };
  });
}

}  // namespace tariffc
