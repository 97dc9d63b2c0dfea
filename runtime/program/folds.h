// The ways in which a reduction makes one value of many. Both evaluators, the plan's text and `explain` take
// a fold from this list; the checker gives it a spelling.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "runtime/numbers/rational.h"

namespace tariffc {

/// Missing values are passed over. With nothing left, the result is missing.
enum class Fold : uint8_t {
  // These run on machine integers.
  sum,
  minimum,
  maximum,
  first,
  last,
  // These do not.
  fit,  ///< Unknown number `from` at the least sum of squares. The argument chooses a residual or nothing.
  product,
};

struct FoldKind {
  std::string_view name;  ///< In a plan.
  std::string_view noun;  ///< In a derivation.
  /// Takes one more value into the result. It is null unless the order of the values is of no account.
  void (*combine)(Rational& result, const Rational& value);
};

inline constexpr std::array<FoldKind, 7> fold_kinds{{
    {"sum", "total", [](Rational& result, const Rational& value) { result += value; }},
    {"min", "least",
     [](Rational& result, const Rational& value) { result = value < result ? value : result; }},
    {"max", "greatest",
     [](Rational& result, const Rational& value) { result = result < value ? value : result; }},
    {"first", "first", nullptr},
    {"last", "last", nullptr},
    {"fit", "fit", nullptr},
    {"product", "product", [](Rational& result, const Rational& value) { result *= value; }},
}};

constexpr const FoldKind& kind_of(Fold fold) { return fold_kinds[static_cast<size_t>(fold)]; }

/// Its result is a sum of its values, or one of them, and so a multiple of whatever they all are.
constexpr bool is_linear(Fold fold) { return fold <= Fold::last; }

}  // namespace tariffc
