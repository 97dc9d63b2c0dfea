// The demands that one type makes of another, and the messages when they are not met.
#pragma once

#include "compiler/check/scope.h"

namespace tariffc::checking {

/// Rejects a term that may be missing.
Term require_present(const Scope& scope, const Term& term);

/// `user` completes "… needs a boolean". The term must be present.
Term require_kind(const Scope& scope, const Term& term, Kind kind, std::string_view user);

/// Gives `term` the type `wanted`, which `user` (such as "`band`") has by the declaration at `declared`.
Term require_type(const Scope& scope, Term term, const Type& wanted, std::string_view user,
                  Span declared = {});

/// Rejects two terms of different types. In `message`, `{0}` and `{1}` stand for them.
void require_alike(const Scope& scope, const Term& a, const Term& b, std::string_view message);

/// Rejects texts and booleans, which have no order.
void require_ordered(const Scope& scope, const Term& term, std::string_view user);

}  // namespace tariffc::checking
