// Folds short ranges of plain integers directly, which costs less than keeping a running total.
#pragma once

#include "runtime/execute/ranges.h"

namespace tariffc {

/// Fills in `results`, which has the scale of `cells`, and gives the rows that it leaves: those whose range
/// is odd or long, or holds a cell that is neither missing nor a plain integer.
std::vector<RowIndex> fold_short_ranges(const Context& context, Fold fold, const Vector& cells,
                                        const Ordering& ordering, const Ranges& ranges, Vector& results);

}  // namespace tariffc
