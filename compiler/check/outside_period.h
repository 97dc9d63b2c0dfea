// An aggregate or look-up of another table takes only rows of this row's period. These warn of a `where` or
// of brackets that seem to ask for others.
#pragma once

#include "compiler/check/checker.h"

namespace tariffc::checking {

/// Once every formula has been checked: warns of what `Checker::narrowings` holds.
void warn_of_times_outside_periods(Checker& checker);

}  // namespace tariffc::checking
