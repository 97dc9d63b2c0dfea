// Decides whether two versions of a rule can ever give different results.
#pragma once

#include "tools/changes/changes.h"

namespace tariffc::audit {

/// Whether two formulas are proved equal, whatever values the rules and parameters that both read may have.
bool are_equal_as_written(Meanings& meanings, const std::array<NodeId, 2>& formulas);

/// Both columns are in force in `situation`. "Equal" is for all inputs, given that the rules which are read
/// from other rows have the same values on both sides.
Proof prove(Meanings& meanings, const Situation& situation, const Pair& pair);

}  // namespace tariffc::audit
