// Look-ups into rows that do not overlap. The row wanted is mostly the last one found for its keys, or the
// next; failing that, in a regular table it is so many periods from the first. Only then does it take a
// search.
#pragma once

#include "runtime/execute/ranges.h"

namespace tariffc {

/// Finds the ranges of the rows of `outer` from `first` on. False if the reduction is not such a look-up.
bool look_up(const Program& program, ColumnId column, const Frame& outer, const HeldTable& inner,
             const Ordering& ordering, std::span<Ranges::Places> spans, size_t first);

}  // namespace tariffc
