// Tells recurrences from cycles, and makes sure that every run ends.
#pragma once

#include "compiler/check/checker.h"

namespace tariffc::checking {

/// Fills in the program's recurrences, and reports any other cycle.
void check_cycles(Checker& checker);

}  // namespace tariffc::checking
