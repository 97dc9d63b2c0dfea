// Finishes the cells that a kernel has left pending: from estimates where those will do, and else in GMP.
#pragma once

#include "runtime/evaluate/row.h"
#include "runtime/execute/plan.h"

namespace tariffc {

/// Gives how many rows took GMP.
uint64_t finish_pending(Context& context, const Compute& step, Frame& frame);

/// Works out a step's formulas for one row without native code.
RowEvaluator exact_row(Context& context, const Compute& step, const Frame& frame, size_t row);

/// Calls `work(begin, end)` on slices of `rows` rows, on all threads if there are many.
void in_slices(const Context& context, size_t rows, const std::function<void(size_t, size_t)>& work);

}  // namespace tariffc
