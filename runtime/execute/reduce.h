// Runs `Reduce` steps, in time that does not depend on how long the windows are.
#pragma once

#include "runtime/execute/fold_tree.h"
#include "runtime/execute/kernels.h"
#include "runtime/execute/ranges.h"

namespace tariffc {

/// Adds the step's column to `outer`. `shared` is null unless other partitions read the same `inner`.
void reduce(Context& context, Kernels& kernels, const Reduce& step, Frame& outer, const HeldTable& inner,
            const Ordering& ordering, KnownRanges& known, FoldTrees* shared, Portion portion);

}  // namespace tariffc
