#include "runtime/execute/workspace.h"

#include "runtime/execute/recurrence.h"
#include "runtime/execute/reduce.h"

namespace tariffc {

void Workspace::perform(const Compute& step) {
  HeldTable& rows = tables.at(step.table);
  if (step.carried.empty()) return kernels_.compute(step, rows.frame, portion_);
  const Reduction& reduction = context_.program.columns[step.carried[0]].reduction;
  recur(context_, kernels_, step, rows, orderings_.of(context_, rows.frame, reduction), ranges_, portion_);
}

void Workspace::perform(const Reduce& step) {
  const Column& column = context_.program.columns[step.column];
  Frame& outer = tables.at(column.table).frame;
  if (outer.size() == 0) {
    outer.columns[step.column] = {};
    return;
  }
  Workspace& holder = step.is_shared ? *shared_ : *this;
  const HeldTable& inner = holder.tables.at(context_.program.columns[column.reduction.argument].table);
  reduce(context_, kernels_, step, outer, inner,
         holder.orderings_.of(context_, inner.frame, column.reduction), ranges_,
         step.is_shared ? &holder.trees_ : nullptr, portion_);
}

void Workspace::tidy(const Step& step) {
  drop(step.drops);
  const ColumnId id = reduction_of(step.work);
  if (id == none) return;
  const Program& program = context_.program;
  const Reduction& reduction = program.columns[id].reduction;
  if (step.drops_ranges) ranges_.forget(program, id);
  if (step.drops_ordering) orderings_.forget(program.columns[reduction.argument].table, reduction);
}

void Workspace::drop(const std::vector<ColumnId>& columns) {
  for (const ColumnId id : columns) tables.at(context_.program.columns[id].table).frame.columns.erase(id);
}

void Workspace::drop_orderings() {
  ranges_ = {};
  orderings_.clear();
  trees_.clear();
}

}  // namespace tariffc
