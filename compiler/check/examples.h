// Examples: their inputs as CSV text, and their expected figures as typed values.
#pragma once

#include "compiler/check/checker.h"

namespace tariffc::checking {

Example check_example(Checker& checker, const syntax::Example& example);

}  // namespace tariffc::checking
