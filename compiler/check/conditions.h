// Works out in which rows each aggregate's result is used, so that one in a branch that is not taken is not
// said to lack rows.
#pragma once

#include "compiler/check/checker.h"

namespace tariffc::checking {

/// Sets `Reduction::condition`.
void assign_conditions(Checker& checker);

}  // namespace tariffc::checking
