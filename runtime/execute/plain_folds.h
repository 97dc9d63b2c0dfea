// The folds that need no running total: look-ups, short ranges, and ranges that start with their partition.
#pragma once

#include "runtime/execute/ranges.h"

namespace tariffc {

/// Fills in `results`, which has the scale of `cells`, and gives the rows that it leaves, in order: those
/// whose range is odd or long, or holds a cell that takes more than integers to fold.
std::vector<RowIndex> fold_plainly(const Context& context, const Reduction& reduction, const Vector& cells,
                                   const Ordering& ordering, const Ranges& ranges, Vector& results);

}  // namespace tariffc
