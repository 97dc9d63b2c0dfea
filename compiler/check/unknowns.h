// Formulas that are solved rather than worked out: roots, and least-squares fits.
#pragma once

#include "compiler/check/scope.h"

namespace tariffc::checking {

/// `root`, `first_root` or `last_root`.
bool is_root(const Word& name);
std::string root_usage(const std::string& name);
Term check_root(const Scope& scope, const Expression& call);

/// Gives the table a rule for each unknown, with no formula yet.
void declare_fit(Checker& checker, const syntax::Fit& fit, TableId table);
void define_fit(Checker& checker, const syntax::Fit& fit);

}  // namespace tariffc::checking
