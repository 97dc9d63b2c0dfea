// A figure that may not exist, as the mean of no rows does not. It is a missing value wherever one is
// allowed, and an error anywhere else.
#pragma once

#include "compiler/check/scope.h"

namespace tariffc::checking {

/// Fails with `cause`, unless it is passed to `or_missing`.
Term no_value(const Scope& scope, Code code, std::string cause, Span span, const Term* shown = nullptr);

/// The condition under which `term` comes to a `no_value`, if it can.
std::optional<Term> absence_of(const Scope& scope, const Term& term);

/// `term`, but missing where it would come to a `no_value`.
Term or_missing(const Scope& scope, const Term& term);

}  // namespace tariffc::checking
