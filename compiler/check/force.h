// Finds versions that read a rule on dates when that rule is not in force.
#pragma once

#include "compiler/check/checker.h"

namespace tariffc::checking {

void check_force(Checker& checker);

}  // namespace tariffc::checking
