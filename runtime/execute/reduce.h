// Runs `Reduce` steps, in time that does not depend on how long the windows are.
#pragma once

#include "runtime/evaluate/reach.h"
#include "runtime/execute/kernels.h"

namespace tariffc {

/// Adds the step's column to `outer`.
void reduce(Context& context, Kernels& kernels, const Reduce& step, Frame& outer, const HeldTable& inner,
            const Ordering& ordering);

}  // namespace tariffc
