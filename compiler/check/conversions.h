// Advice on turning a value of one type into another, where that is simple and sure to be right.
#pragma once

#include "compiler/check/scope.h"

namespace tariffc::checking {

/// Empty if there is none. Of two operands, the one to convert is taken to be the one that is multiplied.
std::string advise_conversion(const Scope& scope, const Term& term, const Type& wanted, bool may_divide);

/// For two terms that must be alike.
std::string advise_conversion(const Scope& scope, const Term& a, const Term& b);

}  // namespace tariffc::checking
