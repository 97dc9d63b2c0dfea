// Arithmetic, comparison and logic.
#pragma once

#include "compiler/check/scope.h"

namespace tariffc::checking {

Term check_operation(const Scope& scope, const Expression& expression);

/// `x in (…)`, or `x not in (…)`.
Term check_membership(const Scope& scope, const Expression& expression);

/// `comparison` is one of `<`, `<=`, `>`, `>=`, `==` and `!=`.
Term check_comparison(const Scope& scope, const std::string& comparison, const Term& a, const Term& b);

/// The time from `earlier` to `later`, which are both dates or both timestamps.
Term check_difference(const Scope& scope, const Term& later, const Term& earlier);

}  // namespace tariffc::checking
