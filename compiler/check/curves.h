// Curves of steps and straight lines: their values, their integrals and their inverses.
#pragma once

#include "compiler/check/scope.h"

namespace tariffc::checking {

inline constexpr std::string_view integral_usage = "integral(curve, low, high)";
inline constexpr std::string_view inverse_usage = "inverse(curve, value)";

/// The curve of this name that the scope can use, or null.
const syntax::Curve* find_curve(const Scope& scope, const Word& name);

/// Whether a call is of a curve, or of its integral or inverse.
bool reads_curve(const Scope& scope, const Expression& call);

Term check_curve_value(const Scope& scope, const Expression& call, const syntax::Curve& curve);

/// `table.curve(x)`.
Term check_point(const Scope& scope, const Expression& point);
Term check_integral(const Scope& scope, const Expression& call);
Term check_inverse(const Scope& scope, const Expression& call);

/// Checks a curve apart from its uses.
void check_curve(Checker& checker, const syntax::Curve& curve);

}  // namespace tariffc::checking
