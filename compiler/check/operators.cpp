#include "compiler/check/operators.h"

#include <fmt/core.h>

#include "compiler/check/constants.h"
#include "compiler/check/expressions.h"
#include "runtime/numbers/approximate.h"

namespace tariffc::checking {
namespace {

constexpr int hours_per_day = 24;

bool is_moment(const Term& term) { return term.type.kind == Kind::date || term.type.kind == Kind::timestamp; }

Term check_logic(const Scope& scope, const Expression& expression) {
  const std::string& word = expression.word.text;
  const std::string user = "`" + word + "`";
  const Expression& left = expression.operands[0];
  std::vector<Term> terms;
  for (const Expression& operand : expression.operands) {
    scope.checker.attempt([&] {
      const Term term =
          check_expression(&operand == &left ? scope : assuming(scope, left, word == "and"), operand);
      terms.push_back(require_kind(scope, term, Kind::boolean, user));
    });
  }
  if (terms.size() != expression.operands.size()) throw Abandon{};
  if (word == "not") return scope.negation(terms[0]);
  return word == "and" ? scope.both(terms[0], terms[1]) : scope.either(terms[0], terms[1]);
}

Term check_shift(const Scope& scope, const Term& moment, const Term& length, int sign, Span span) {
  const bool is_date = moment.type.kind == Kind::date;
  if (!is_months(length.type)) {
    Type wanted = hours();
    wanted.unit.name = is_date ? "day" : "h";
    require_type(scope, length, wanted,
                 fmt::format("what is added to or taken from {}", describe(scope.checker, moment.type)));
  }
  const auto shift = [&](std::string_view name, const Rational& factor) {
    return scope.date_function(name, moment.type, span,
                               {moment, scope.whole(scope.scaled(length, factor * sign))});
  };
  if (is_months(length.type)) return shift(is_date ? " date plus months" : " timestamp plus months", 1);
  if (!is_date) return shift(" timestamp plus seconds", seconds_per_hour);
  if (const auto known = Constants(scope.checker).of(length.node);
      known && !is_whole(known->number / hours_per_day)) {
    scope.checker.reject(error(Code::type_mismatch, "a date can only move by whole days")
                             .at(length.span)
                             .note("for a time on that day, write local_time(DATE, TIME)"));
  }
  return shift(" date plus days", Rational(1, hours_per_day));
}

Term check_addition(const Scope& scope, const Term& a, const Term& b, bool adds, Span span) {
  if (is_moment(a) && is_moment(b) && !adds) {
    require_alike(scope, a, b, "cannot subtract {1} from {0}");
    return check_difference(scope, a, b);
  }
  if (is_moment(a)) return check_shift(scope, a, b, adds ? 1 : -1, span);
  if (is_moment(b) && adds) return check_shift(scope, b, a, 1, span);
  for (const Term* each : {&a, &b}) require_kind(scope, *each, Kind::number, adds ? "`+`" : "`-`");
  require_alike(scope, a, b, adds ? "cannot add {0} to {1}" : "cannot subtract {1} from {0}");
  return scope.compute(adds ? Op::add : Op::subtract, a, b);
}

bool names_days(std::string_view units) {
  return units.find("day") != std::string_view::npos || units.find("week") != std::string_view::npos;
}

bool is_per_day(const Term& term) {
  const std::string& unit = term.type.unit.name;
  return term.is_per_day || names_days(std::string_view(unit).substr(std::min(unit.find('/'), unit.size())));
}

Term check_multiplication(const Scope& scope, const Term& a, const Term& b, bool multiplies, Span span) {
  Term product = scope.compute(multiplies ? Op::multiply : Op::divide, a, b);
  const bool counts_days = is_time(b.type) && names_days(b.type.unit.name);
  product.is_per_day =
      multiplies ? (is_per_day(a) || is_per_day(b)) && !counts_days : is_per_day(a) || counts_days;
  product.has_clock_change =
      multiplies ? a.has_clock_change || b.has_clock_change : a.has_clock_change && !b.has_clock_change;
  if (!product.is_per_day || !product.has_clock_change ||
      !has_money(scope.checker, product.type.unit.dimension))
    return product;
  scope.checker.report(
      warning(Code::day_length,
              "an amount for each day is multiplied by `duration`, which is an hour short or long where the "
              "clocks change")
          .at(span)
          .note("a `day` is 24 hours; to count whole calendar days, write `calendar_days` in its place"));
  product.has_clock_change = false;
  return product;
}

Term check_power(const Scope& scope, const Term& base, const Term& exponent) {
  constexpr int largest = 1000;
  const auto known =
      Constants(scope.checker).of(require_type(scope, exponent, number_of(), "an exponent").node);
  const auto count = known ? to_int64(known->number) : std::nullopt;
  if (!count || std::abs(*count) > largest) {
    require_type(scope, base, number_of(), "a base whose exponent is not a whole constant");
    return scope.make(Op::approximate, number_of(), base.span.through(exponent.span),
                      {base.node, exponent.node}, static_cast<int32_t>(Approximation::power));
  }
  const Term one = scope.constant(1, number_of(), base.span);
  Term result = one;
  Term square = base;
  for (int64_t rest = std::abs(*count); rest > 0; rest /= 2) {
    if (rest % 2 == 1) result = scope.compute(Op::multiply, result, square);
    if (rest > 1) square = scope.compute(Op::multiply, square, square);
  }
  return *count < 0 ? scope.compute(Op::divide, one, result) : result;
}

}  // namespace

Term check_difference(const Scope& scope, const Term& later, const Term& earlier) {
  Term difference = scope.compute(Op::subtract, later, earlier);
  difference.type = hours();
  return scope.scaled(
      difference, later.type.kind == Kind::date ? Rational(hours_per_day) : Rational(1, seconds_per_hour));
}

Term check_comparison(const Scope& scope, const std::string& comparison, const Term& a, const Term& b) {
  const bool by_order = comparison != "==" && comparison != "!=";
  if (is_moment(a) || is_moment(b)) require_alike(scope, a, b, "cannot compare {0} with {1}");
  for (const Term* each : {&a, &b}) {
    require_present(scope, *each);
    if (by_order) require_ordered(scope, *each, "`" + comparison + "`");
  }
  require_alike(scope, a, b, "cannot compare {0} with {1}");
  if (comparison == "==") return scope.compute(Op::equal, a, b);
  if (comparison == "!=") return scope.negation(scope.compute(Op::equal, a, b));
  const Op op = comparison.ends_with('=') ? Op::less_or_equal : Op::less;
  return comparison.starts_with('<') ? scope.compute(op, a, b) : scope.compute(op, b, a);
}

Term check_membership(const Scope& scope, const Expression& expression) {
  const Term subject = check_expression(scope, expression.operands[0]);
  std::vector<Term> tests;
  for (const Expression& member : std::span(expression.operands).subspan(1))
    tests.push_back(check_comparison(scope, "==", subject, check_against(scope, member, subject.type)));
  // Joined in pairs, so that a long list is not a deep formula.
  for (size_t step = 1; step < tests.size(); step *= 2) {
    for (size_t i = 0; i + step < tests.size(); i += 2 * step)
      tests[i] = scope.either(tests[i], tests[i + step]);
  }
  return expression.word.text == "not" ? scope.negation(tests[0]) : tests[0];
}

Term check_operation(const Scope& scope, const Expression& expression) {
  const std::string& word = expression.word.text;
  if (word == "and" || word == "or" || word == "not") return check_logic(scope, expression);
  std::vector<Term> terms;
  if (word == "==" || word == "!=") {
    const bool sound =
        scope.checker.attempt([&] { terms.push_back(check_expression(scope, expression.operands[0])); });
    terms.push_back(check_against(scope, expression.operands[1], sound ? terms[0].type : Type{}));
    if (!sound) throw Abandon{};
  } else {
    terms = check_each(scope, expression.operands);
  }
  const Term& a = require_present(scope, terms.front());
  const Term& b = require_present(scope, terms.back());
  if (word.find_first_of("<=>") != std::string::npos) return check_comparison(scope, word, a, b);
  if (terms.size() == 2 && (word == "+" || word == "-"))
    return check_addition(scope, a, b, word == "+", expression.span);
  for (const Term& each : terms) require_kind(scope, each, Kind::number, "`" + word + "`");
  if (word == "-") return scope.make(Op::negate, a.type, expression.span, {a.node});
  if (word == "^") return check_power(scope, a, b);
  return check_multiplication(scope, a, b, word == "*", expression.span);
}

}  // namespace tariffc::checking
