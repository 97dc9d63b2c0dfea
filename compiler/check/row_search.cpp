#include "compiler/check/row_search.h"

#include <bit>

#include "compiler/check/constants.h"
#include "compiler/check/expressions.h"
#include "compiler/check/substitution.h"
#include "compiler/check/typing.h"

namespace tariffc::checking {
namespace {

constexpr int most_halvings = 50;

// The answer is a whole number of steps, from `first_` to `last_`. It is above `n` if the formula still has
// its first sign half a step past `n`, so its binary digits can be found one by one, from the highest.
class Unroller {
 public:
  Unroller(const Scope& scope, const Expression& call, const std::vector<Term>& bounds)
      : scope_(scope),
        span_(call.span),
        low_(bounds[0]),
        high_(bounds[1]),
        step_(bounds[2]),
        first_(steps_to(low_)),
        last_(steps_to(high_)),
        trial_(scope.add_step(stored(low_))) {
    Scope inner = scope.with(call.parts[0].second, scope.read(trial_, call.parts[0].second.span));
    inner.mentions = nullptr;
    formula_ = require_kind(inner, check_expression(inner, call.operands[0]), Kind::number, "a search");
  }

  Term unroll() {
    const Term first_sign = stored(sign_of(formula_));
    const Term width = scope_.compute(Op::subtract, last_, first_);
    const int halvings = halvings_for(width);
    Term found = stored(first_);
    for (int digit = halvings; digit-- > 0;) {
      const Term next = scope_.compute(Op::add, found, number(power(2, digit)));
      const Term tried =
          scope_.compute(Op::subtract, scope_.compute(Op::minimum, next, last_), number(Rational(1, 2)));
      const Term point = scope_.compute(Op::maximum, scope_.compute(Op::multiply, tried, step_), low_);
      const Term is_above = scope_.both(scope_.compute(Op::less_or_equal, next, last_),
                                        scope_.compute(Op::equal, sign_of(at(point)), first_sign));
      found = stored(scope_.choose(is_above, next, found));
    }

    const Term is_at_low = scope_.compute(Op::equal, first_sign, number(0));
    Term root = scope_.choose(
        scope_.compute(Op::equal, sign_of(at(high_)), first_sign),
        fail(Code::no_solution, "the formula has the same sign at both ends of the search"), found);
    root = scope_.compute(Op::multiply, scope_.choose(is_at_low, first_, root), step_);
    root = scope_.choose(scope_.compute(Op::less, width, number(power(2, halvings))),
                         scope_.round(root, step_, Rounding::half_away),
                         fail(Code::limit, "the step is too fine for so wide a search"));
    const Term is_sound = scope_.both(scope_.compute(Op::less_or_equal, low_, high_),
                                      scope_.compute(Op::less, number(0), step_));
    root = scope_.choose(is_sound, root,
                         fail(Code::out_of_range,
                              "a search goes from a lower end to a higher one, by a step of more than zero"));
    root.type = low_.type;
    root.span = span_;
    const ColumnId result = scope_.add_step(root);
    scope_.program.columns[result].at_root =
        Substitution(scope_.checker, {{trial_, result}}).of(formula_).node;
    return scope_.read(result, span_);
  }

 private:
  Term number(const Rational& value) const { return scope_.number(value, span_); }
  Term fail(Code code, std::string cause) const { return scope_.fail(code, std::move(cause), span_); }
  Term stored(const Term& term) const { return scope_.read(scope_.column_for(term), span_); }

  Term steps_to(const Term& end) const {
    return scope_.round(scope_.compute(Op::divide, end, step_), number(1), Rounding::half_away);
  }

  Term at(const Term& point) const {
    return Substitution(scope_.checker, {{trial_, scope_.column_for(point)}}).of(formula_);
  }

  Term sign_of(const Term& value) const {
    return scope_.choose(scope_.compute(Op::less, value, number(0)), number(-1),
                         scope_.choose(scope_.compute(Op::less, number(0), value), number(1), number(0)));
  }

  int halvings_for(const Term& width) const {
    const auto known = Constants(scope_.checker).of(width.node);
    const auto steps = known ? to_int64(known->number) : std::nullopt;
    return steps ? std::min(static_cast<int>(std::bit_width(static_cast<uint64_t>(*steps))), most_halvings)
                 : most_halvings;
  }

  const Scope& scope_;
  Span span_;
  Term low_;
  Term high_;
  Term step_;
  Term first_;
  Term last_;
  ColumnId trial_;  ///< What `formula_` reads for the unknown: the low end.
  Term formula_;
};

}  // namespace

Term unroll_search(const Scope& scope, const Expression& call, const std::vector<Term>& bounds) {
  if (call.word.text != "root") {
    scope.checker.reject(
        error(Code::bad_reach, "`" + call.word.text + "` cannot read other rows by its unknown")
            .at(call.span)
            .note("`root` can, given that the formula has different signs at the two ends"));
  }
  return Unroller(scope, call, bounds).unroll();
}

}  // namespace tariffc::checking
