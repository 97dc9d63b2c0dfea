// Bracketed root finding, in exact arithmetic and a bounded number of steps.
#pragma once

#include <functional>

#include "runtime/evaluate/operations.h"

namespace tariffc {

/// The sign of the function at a point, or nothing if it has no value there.
using SignAt = std::function<std::optional<int>(const Rational&)>;

/// A multiple of `step` within `step` of a point in [low, high] where the sign changes or is zero.
/// Gives an empty fault if `sign_at` had no value.
std::variant<Rational, Fault> find_root(Search search, const SignAt& sign_at, Rational low, Rational high,
                                        const Rational& step);

}  // namespace tariffc
