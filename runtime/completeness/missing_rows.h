// Did each reading get all the rows that it had reason to expect?
#pragma once

#include "runtime/completeness/evidence.h"

namespace tariffc {

/// What `find_missing_rows` must know for a reading: the footprint of its demand, and perhaps one of supply.
/// Nothing if it expects no rows.
std::vector<Projection> needed_to_find_missing_rows(const Program& program, const Reading& reading);

/// One warning for each input table with gaps that a figure rests on, and one for each way of matching keys
/// that finds no rows at all.
Diagnostics find_missing_rows(const Context& context, const ReadersByReading& readings, Evidence& evidence);

}  // namespace tariffc
