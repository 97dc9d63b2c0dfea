// Makes the rows of a derived table that is more than a plain roll-up: one with a filter or counted
// keys, spans taken from its source's columns, or runs of consecutive rows.
#pragma once

#include "runtime/tables/context.h"

namespace tariffc {

/// The rows of any derived table, sorted by keys and time. `source` has the table's `row_sources`.
/// Throws a `Refusal` if some source row does not say where it belongs.
Frame derive_rows(Context& context, TableId table, const Frame& source);

/// For a table with several sources: the rows that come from either, each once and in order.
Frame united_rows(const Context& context, Frame some, Frame more);

}  // namespace tariffc
