// Was every given row taken by something?
#pragma once

#include "runtime/completeness/evidence.h"

namespace tariffc {

/// What `find_unused_rows` must know for a reading: the footprints of its demand and its supply. Nothing if
/// it reads only rows that its own come from.
std::vector<Projection> needed_to_find_unused_rows(const Program& program, const Reading& reading);

/// One warning for each way of matching keys that leaves rows over. Where the run has only some of the rows
/// of a table that reads, `sees_all` is false for the pair, and only keys that look alike are warned of.
Diagnostics find_unused_rows(const Context& context, const ReadersByReading& readings, Evidence& evidence,
                             const std::function<bool(TableId outer, TableId inner)>& sees_all);

}  // namespace tariffc
