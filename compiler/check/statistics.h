// Means, spreads, percentiles and correlations, spelt out in sums and extremes.
#pragma once

#include "compiler/check/rows.h"

namespace tariffc::checking {

/// An argument of an aggregate, as a term of each row taken.
Term value_of(const Rows& rows, const Expression& call, size_t argument = 0);
Term number_in(const Rows& rows, const Expression& call, size_t argument = 0);

/// `folded`, which has no value if there are no rows.
Term require_rows(const Rows& rows, const Expression& call, const Term& folded);

/// A quotient that is the aggregate's own.
Term divide(const Rows& rows, Term dividend, const Term& divisor);

Term check_mean(Rows& rows, const Expression& call);

/// `variance` and `stdev`, of the population or of a sample.
Term check_spread(Rows& rows, const Expression& call);

/// `percentile` and `median`.
Term check_percentile(Rows& rows, const Expression& call);
Term check_correlation(Rows& rows, const Expression& call);

}  // namespace tariffc::checking
