// Runs a `Compute` step whose outputs read their own earlier rows.
#pragma once

#include "runtime/evaluate/reach.h"
#include "runtime/execute/kernels.h"

namespace tariffc {

/// Adds the step's outputs to `table`. All of its carried reductions share `ordering`.
void recur(Context& context, Kernels& kernels, const Compute& step, HeldTable& table,
           const Ordering& ordering);

}  // namespace tariffc
