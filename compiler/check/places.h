// Decides how many decimal places each rule shows.
#pragma once

#include "compiler/check/checker.h"

namespace tariffc::checking {

/// A rule that ends in a rounding shows that step's places. So does one that only adds up, or picks
/// among, such values: a total of cents is shown in cents.
void assign_places(Checker& checker);

}  // namespace tariffc::checking
