// Runs a `Compute` step whose outputs read their own earlier rows.
#pragma once

#include "runtime/execute/kernels.h"
#include "runtime/execute/ranges.h"

namespace tariffc {

/// Adds the step's outputs to `table`. All of its carried reductions share `ordering`.
void recur(Context& context, Kernels& kernels, const Compute& step, HeldTable& table,
           const Ordering& ordering, KnownRanges& known, Portion portion);

}  // namespace tariffc
