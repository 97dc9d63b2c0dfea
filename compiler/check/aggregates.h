// The functions that read other rows, each spelt out in the folds of a `Reduction`.
#pragma once

#include "compiler/check/scope.h"

namespace tariffc::checking {

bool is_aggregate(const Scope& scope, const Expression& call);
Term check_aggregate(const Scope& scope, const Expression& call);
std::vector<std::string> aggregate_usages();

}  // namespace tariffc::checking
