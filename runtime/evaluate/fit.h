// Fits a model's unknowns to rows. Whatever does not involve an unknown is worked out exactly; the
// rest runs in doubles with correctly rounded functions, so the result is the same everywhere.
#pragma once

#include "runtime/evaluate/row.h"

namespace tariffc {

/// The value of the `fit` reduction `column` in one row of `outer`. `pair_at` gives an evaluator for
/// each of the `pairs` rows that it takes.
Value fit(Context& context, ColumnId column, const Frame& outer, size_t row, size_t pairs,
          const std::function<RowEvaluator(size_t)>& pair_at);

}  // namespace tariffc
