// A root whose formula reads other rows by its unknown, as an aggregate or a curve from data does.
#pragma once

#include "compiler/check/scope.h"

namespace tariffc::checking {

/// `bounds` are the ends and the step. The search is unrolled: each halving is a column, for which the
/// formula is worked out like any other. The result is the multiple of the step nearest to where its sign
/// changes.
Term unroll_search(const Scope& scope, const Expression& call, const std::vector<Term>& bounds);

}  // namespace tariffc::checking
