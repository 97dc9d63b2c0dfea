#include "compiler/check/statistics.h"

#include "compiler/check/absence.h"
#include "compiler/check/calls.h"
#include "compiler/check/clauses.h"
#include "compiler/check/constants.h"
#include "compiler/check/expressions.h"
#include "compiler/check/typing.h"
#include "runtime/numbers/approximate.h"

namespace tariffc::checking {
namespace {

Term square_root(const Scope& scope, const Term& value, const Type& type, Span span) {
  return scope.make(Op::approximate, type, span, {value.node}, static_cast<int32_t>(Approximation::sqrt));
}

/// A constant outside 0 to 1 is a mistake in the rule, and any other in the row.
Term check_fraction(const Scope& scope, const Expression& written) {
  constexpr std::string_view cause = "a percentile is from 0% to 100%";
  Term fraction = require_type(scope, check_expression(scope, written), number_of(), "a percentile");
  if (const auto known = Constants(scope.checker).of(fraction.node)) {
    if (known->number >= 0 && known->number <= 1) return fraction;
    scope.checker.reject(
        error(Code::out_of_range, std::string(cause))
            .at(written.span)
            .note(known->number > 1 && known->number <= 100 ? "add a `%` after the figure" : ""));
  }
  const Term fits = scope.both(scope.compute(Op::less_or_equal, scope.number(0, written.span), fraction),
                               scope.compute(Op::less_or_equal, fraction, scope.number(1, written.span)));
  return scope.choose(fits, fraction, scope.fail(Code::out_of_range, std::string(cause), written.span));
}

}  // namespace

Term value_of(const Rows& rows, const Expression& call, size_t argument) {
  return check_expression(rows.inner, call.operands[argument]);
}

Term number_in(const Rows& rows, const Expression& call, size_t argument) {
  return require_kind(rows.inner, value_of(rows, call, argument), Kind::number, user_of(call));
}

Term require_rows(const Rows& rows, const Expression& call, const Term& folded) {
  return rows.outer.coalesce(
      folded, no_value(rows.outer, Code::no_row, user_of(call) + " has no rows to take", call.span));
}

Term divide(const Rows& rows, Term dividend, const Term& divisor) {
  dividend.span = rows.span;
  return rows.outer.compute(Op::divide, dividend, divisor);
}

Term check_mean(Rows& rows, const Expression& call) {
  const Scope& scope = rows.outer;
  const Term value = number_in(rows, call);
  const Expression* weighted = find_clause(call, "weighted");
  if (weighted == nullptr)
    return divide(rows, require_rows(rows, call, rows.fold(Fold::sum, value)), rows.count());
  const Term weight = require_kind(rows.inner, check_expression(rows.inner, weighted->operands[0]),
                                   Kind::number, "`weighted by`");
  const Term total = rows.fold(Fold::sum, rows.inner.compute(Op::multiply, value, weight));
  const Term weights = rows.sum(weight);
  const Term is_weightless = scope.both(scope.negation(scope.is_missing(total)),
                                        scope.compute(Op::equal, weights, scope.number(0, call.span)));
  return scope.choose(
      is_weightless,
      no_value(scope, Code::division_by_zero, "the weights of `mean` add up to zero", call.span),
      divide(rows, require_rows(rows, call, total), weights));
}

// With exact sums, the one-pass formula loses nothing.
Term check_spread(Rows& rows, const Expression& call) {
  const Scope& scope = rows.outer;
  const Term value = number_in(rows, call);
  const Term count = rows.count();
  const Term total = require_rows(rows, call, rows.fold(Fold::sum, value));
  const Term squares = scope.compute(Op::subtract, rows.sum(rows.inner.compute(Op::multiply, value, value)),
                                     divide(rows, scope.compute(Op::multiply, total, total), count));
  const Term degrees = scope.compute(Op::subtract, count,
                                     scope.number(call.word.text.starts_with("sample") ? 1 : 0, call.span));
  Term variance = scope.choose(
      scope.compute(Op::less, scope.number(0, call.span), degrees), divide(rows, squares, degrees),
      no_value(scope, Code::no_row, user_of(call) + " has too few rows to take", call.span));
  return call.word.text.ends_with("stdev") ? square_root(scope, variance, value.type, call.span) : variance;
}

// The value in place `k`, from 1, is the greatest of the lowest `k`.
Term check_percentile(Rows& rows, const Expression& call) {
  const Scope& scope = rows.outer;
  const auto number = [&](const Rational& figure) { return scope.number(figure, call.span); };
  const Term value = number_in(rows, call);
  const Term fraction =
      call.operands.size() == 1 ? number(Rational(1, 2)) : check_fraction(scope, call.operands[1]);
  const Term gaps =
      scope.compute(Op::maximum, scope.compute(Op::subtract, rows.count(), number(1)), number(0));
  const Term place = scope.compute(Op::multiply, fraction, gaps);
  const Term below = scope.round(place, number(1), Rounding::floor);
  const auto value_after = [&](int places) {
    rows.reduction.picks.push_back(
        {Pick::Is::lowest, scope.add_step(scope.compute(Op::add, below, number(places)))});
    Term found = require_rows(rows, call, rows.fold(Fold::maximum, value));
    rows.reduction.picks.pop_back();
    return found;
  };
  const Term low = value_after(1);
  const Term rise = scope.compute(Op::subtract, value_after(2), low);
  return scope.compute(Op::add, low,
                       scope.compute(Op::multiply, scope.compute(Op::subtract, place, below), rise));
}

// Its square is a fraction, so the one rounding is that of the root, and a line gives exactly 1.
Term check_correlation(Rows& rows, const Expression& call) {
  const Scope& scope = rows.outer;
  const std::array values{number_in(rows, call, 0), number_in(rows, call, 1)};
  const Term count = rows.count();
  const std::array totals{rows.sum(values[0]), rows.sum(values[1])};
  const auto moment = [&](size_t a, size_t b) {
    const Term products = rows.sum(rows.inner.compute(Op::multiply, values[a], values[b]));
    return scope.compute(Op::subtract, scope.compute(Op::multiply, count, products),
                         scope.compute(Op::multiply, totals[a], totals[b]));
  };
  const Term joint = moment(0, 1);
  const std::array spreads{moment(0, 0), moment(1, 1)};
  const Term zero = scope.number(0, call.span);
  const Term square =
      scope.compute(Op::multiply, divide(rows, joint, spreads[0]), divide(rows, joint, spreads[1]));
  const Term size = square_root(scope, square, number_of(), call.span);
  const Term result = scope.choose(scope.compute(Op::less, joint, zero),
                                   scope.make(Op::negate, number_of(), call.span, {size.node}), size);
  const Term varies =
      scope.both(scope.compute(Op::less, zero, spreads[0]), scope.compute(Op::less, zero, spreads[1]));
  return scope.choose(
      varies, result,
      scope.choose(scope.compute(Op::less, count, scope.number(2, call.span)),
                   no_value(scope, Code::no_row, "`correlation` has too few rows to take", call.span),
                   no_value(scope, Code::division_by_zero,
                            "`correlation` takes a value that is the same in every row", call.span)));
}

}  // namespace tariffc::checking
