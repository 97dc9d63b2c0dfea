// Keys of an input that may not be what they seem: two spellings of one name, or a row of totals.
#pragma once

#include "runtime/input/coverage.h"
#include "runtime/tables/context.h"

namespace tariffc {

Diagnostics find_doubtful_keys(const Context& context, TableId table, const Coverage& coverage);

}  // namespace tariffc
