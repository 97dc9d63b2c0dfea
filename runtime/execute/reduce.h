// Runs `Reduce` steps, in time that does not depend on how long the windows are.
#pragma once

#include "runtime/execute/kernels.h"
#include "runtime/execute/ranges.h"

namespace tariffc {

/// Adds the step's column to `outer`.
void reduce(Context& context, Kernels& kernels, const Reduce& step, Frame& outer, const HeldTable& inner,
            const Ordering& ordering, KnownRanges& known, Portion portion);

}  // namespace tariffc
