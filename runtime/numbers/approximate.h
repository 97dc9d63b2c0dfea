// The functions whose results no fraction can hold. Each is defined to the last digit, so every
// machine and both evaluators agree.
#pragma once

#include <optional>

#include "runtime/numbers/rational.h"

namespace tariffc {

enum class Approximation : uint8_t { sqrt, exp, ln, power };

inline constexpr int approximate_digits = 30;

/// The result to `approximate_digits` significant digits; a square root that is a fraction
/// is exact, and so is a whole power. Only `power` uses `exponent`.
/// Nothing if `value` is outside the function's domain.
std::optional<Rational> approximate(Approximation function, const Rational& value, const Rational& exponent);

/// The same functions, correctly rounded to a double.
double approximate(Approximation function, double value, double exponent);

/// The values that `function` takes, in words.
const char* domain_of(Approximation function);

}  // namespace tariffc
