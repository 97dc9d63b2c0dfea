#include "runtime/evaluate/operations.h"

#include <fmt/core.h>

#include "runtime/numbers/approximate.h"
#include "runtime/numbers/decimal.h"
#include "runtime/program/date_functions.h"

namespace tariffc {
namespace {

using Result = std::variant<Rational, Fault>;

Result call_date_function(const Program& program, const DateFunction& function,
                          std::span<const Rational> operands) {
  std::array<int64_t, 3> arguments{};
  for (size_t i = 0; i < operands.size(); ++i) arguments[i] = operands[i].get_num().get_si();
  const int64_t answer = function.call(&program, arguments[0], arguments[1], arguments[2]);
  if (answer == no_answer) return Fault{Code::out_of_range, std::string(function.refusal)};
  return Rational(answer);
}

Result approximate_or_fault(Approximation function, const Rational& value, const Rational& exponent) {
  if (auto result = approximate(function, value, exponent)) return std::move(*result);
  return Fault{Code::out_of_range,
               fmt::format("{}, but was given {}", domain_of(function), format_decimal(value))};
}

}  // namespace

Result apply(const Program& program, const Node& node, std::span<const Rational> operands) {
  const Rational& a = operands.front();
  const Rational& b = operands.back();
  const auto truth = [](bool holds) { return Rational(holds ? 1 : 0); };
  const auto bounded = [&](Rational value) -> Result {
    if (!is_too_large(value, a, b)) return value;
    return Fault{Code::limit, "the exact value has grown past a million digits; round it along the way"};
  };
  switch (node.op) {
    case Op::logical_not: return truth(a == 0);
    case Op::negate: return Rational(-a);
    case Op::absolute: return Rational(abs(a));
    case Op::add: return bounded(a + b);
    case Op::subtract: return bounded(a - b);
    case Op::multiply: return bounded(a * b);
    case Op::divide:
      if (b == 0) return Fault{Code::division_by_zero, "division by zero"};
      return bounded(a / b);
    case Op::minimum: return b < a ? b : a;
    case Op::maximum: return a < b ? b : a;
    case Op::less: return truth(a < b);
    case Op::less_or_equal: return truth(a <= b);
    case Op::equal: return truth(a == b);
    case Op::round:
      if (b <= 0) return Fault{Code::out_of_range, "the step to round to must be more than zero"};
      return round_to(a, b, static_cast<Rounding>(node.detail));
    case Op::whole:
      if (to_int64(a)) return a;
      return Fault{Code::out_of_range,
                   is_whole(a) ? "the number is too large here"
                               : format_decimal(a) + " is not a whole number, as it must be here"};
    case Op::date_function: return call_date_function(program, date_functions()[node.detail], operands);
    case Op::approximate: return approximate_or_fault(static_cast<Approximation>(node.detail), a, b);
    case Op::constant:
    case Op::missing:
    case Op::column:
    case Op::fail:
    case Op::choose:
    case Op::is_missing:
    case Op::unknown:
    case Op::search:
    case Op::root: break;
  }
  return Fault{Code::internal, "the operation chooses its own operands"};
}

}  // namespace tariffc
