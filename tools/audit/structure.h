// What differs between two programs apart from their formulas.
#pragma once

#include "tools/audit/meaning.h"

namespace tariffc::audit {

/// A sentence for each difference in the zone, tables, types, defaults and layouts.
std::vector<std::string> compare_structure(Meanings& meanings);

}  // namespace tariffc::audit
