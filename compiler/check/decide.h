// Decision tables: proves that exactly one case fits any values, and lowers them to choices.
#pragma once

#include "compiler/check/scope.h"

namespace tariffc::checking {

Term check_decide(const Scope& scope, const Expression& decide);

}  // namespace tariffc::checking
