// The stretch of time that an aggregate takes its rows from, where that is not simply its own row's: a range
// after `from`, or a row of another table after `within`. Also whether rows fill it, and how far each lies in
// it.
#pragma once

#include "compiler/check/rows.h"

namespace tariffc::checking {

/// `from A until B`, or `from A through B`.
void apply_range(Rows& rows, const Expression& clause);

/// Has the rows matched, and no longer filtered, by each part of their `where` that only equates their time
/// with this row's. The same hour of 30 days is then 30 rows to look at.
void match_times_in_filter(Rows& rows);

/// The table that a `within` names; `none` if it names a period.
TableId table_within(const Scope& scope, const Expression& within);

/// Takes only the rows that are held by the same row of `groups` as this one.
void apply_grouping(Rows& rows, const Expression& within, TableId groups);

/// Once the window is known: a window of earlier rows expects none after this one.
void trim_expected_time(Rows& rows);

/// Whether the window has all its rows, or all its time. It goes by the rows' present filter and picks.
Term is_full(const Rows& rows, Span clause);

/// The time that the scope's row has in common with the row or range that takes it.
Term overlap_of_row(const Scope& scope, Span span);

}  // namespace tariffc::checking
