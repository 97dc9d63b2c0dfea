// Regular periods and lengths of time: as they are written, and as values of a row.
#pragma once

#include "compiler/check/scope.h"

namespace tariffc::checking {

/// The period after `every` or `within`.
Grain check_grain(const Scope& scope, const Expression& expression);

/// A constant length of time that is more than zero, in whole seconds or whole months.
Grain check_length(const Scope& scope, const Term& length);

/// The start or end of the `grain` period that holds a timestamp.
Term edge_of_period(const Scope& scope, const Term& moment, Grain grain, bool is_end);

/// The column of the scope's table that holds the start of the `grain` period that each row starts in.
ColumnId period_start(const Scope& scope, Grain grain, Span span);

/// A timestamp as it is, and a date as its first moment.
Term as_timestamp(const Scope& scope, const Term& moment, std::string_view user);

/// The true length of the scope's row.
Term duration_of_row(const Scope& scope, Span span);

/// Its length in whole days of 24 hours, whatever the clocks do.
Term calendar_days_of_row(const Scope& scope, Span span);

}  // namespace tariffc::checking
