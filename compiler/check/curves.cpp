#include "compiler/check/curves.h"

#include <fmt/core.h>

#include "compiler/check/calls.h"
#include "compiler/check/constants.h"
#include "compiler/check/expressions.h"
#include "compiler/check/rows.h"
#include "runtime/messages/wording.h"

namespace tariffc::checking {
namespace {

/// The ends of a step. An end that is not there is open.
struct Ends {
  std::optional<Term> low;
  std::optional<Term> high;
};

Term clamp(const Scope& scope, Term x, const Ends& ends) {
  if (ends.high) x = scope.compute(Op::minimum, x, *ends.high);
  return ends.low ? scope.compute(Op::maximum, x, *ends.low) : x;
}

/// The area under one step between `a` and `b`.
Term area(const Scope& scope, const Term& height, const Ends& ends, const Term& a, const Term& b) {
  return scope.compute(Op::multiply, height,
                       scope.compute(Op::subtract, clamp(scope, b, ends), clamp(scope, a, ends)));
}

Term is_within(const Scope& scope, const Term& x, const Term& end, const syntax::Step& step) {
  return scope.compute(step.side.text == "below" ? Op::less : Op::less_or_equal, x, end);
}

/// One use of a curve, with its formulas inlined.
class CurveUse {
 public:
  CurveUse(const Scope& caller, const syntax::Curve& curve, Span call)
      : curve_(curve),
        checker_(caller.checker),
        call_(call),
        body_(caller, &curve, curve.name, call),
        scope_(body_.scope),
        domain_(resolve_type(checker_, curve.domain)),
        result_(resolve_type(checker_, curve.result)) {
    body_.scope.sees_tables = !curve.table.empty();
    require_form();
    if (curve.steps.back().side.text == "beyond") beyond_ = height(scope_, curve.steps.back());
    if (curve.steps[0].each) {
      read_steps(curve.steps[0]);
    } else {
      write_steps();
    }
  }

  Term point(const Term& x) const {
    return require_type(scope_, x, domain_, fmt::format("a point on `{}`", curve_.name.text));
  }

  Term value_at(const Term& x) {
    Term result = beyond_ ? *beyond_ : off_curve(x);
    if (rows_) {
      const Scope& inner = rows_->inner;
      const Term here = inner.import(x, scope_.level);
      const Term is_past_previous = inner.either(
          inner.is_missing(previous_), inner.negation(is_within(inner, here, previous_, curve_.steps[0])));
      rows_->filter = inner.both(is_past_previous, is_within(inner, here, bounds_[0], curve_.steps[0]));
      result = scope_.coalesce(rows_->fold(Fold::first, heights_[0]), result);
    }
    for (size_t i = rows_ ? 0 : heights_.size(); i-- > 0;) {
      result = scope_.choose(is_within(scope_, x, bounds_[i], curve_.steps[i]), heights_[i], result);
    }
    result = guarded(result, {x}, false);
    result.type = result_;
    return result;
  }

  Term integral(const Term& a, const Term& b) {
    Term total =
        scope_.constant(0, number_of(combine(result_.unit.dimension, domain_.unit.dimension)), call_);
    const auto add = [&](const Term& more) { total = scope_.compute(Op::add, total, more); };
    if (rows_) {
      const Scope& inner = rows_->inner;
      const Term low = inner.compute(Op::maximum, inner.coalesce(previous_, from_), from_);
      add(rows_->sum(area(inner, heights_[0], {low, bounds_[0]}, inner.import(a, scope_.level),
                          inner.import(b, scope_.level))));
    }
    for (size_t i = 0; i < heights_.size() && !rows_; ++i) {
      add(area(scope_, heights_[i], {i == 0 ? whole_.low : bounds_[i - 1], bounds_[i]}, a, b));
    }
    if (beyond_) add(area(scope_, *beyond_, {whole_.high}, a, b));
    return guarded(total, {a, b}, !beyond_);
  }

 private:
  [[noreturn]] void reject(Span span, std::string message) const {
    checker_.reject(error(Code::bad_curve, std::move(message)).at(span));
  }

  void require_form() const {
    if (domain_.kind != Kind::number || result_.kind != Kind::number || domain_.optional ||
        result_.optional) {
      reject(curve_.name.span, "a curve goes from numbers to numbers");
    }
    for (const syntax::Step& step : curve_.steps) {
      const bool is_first = &step == curve_.steps.data();
      if (!step.bound && (is_first || &step != &curve_.steps.back()))
        reject(step.side.span, "`beyond` comes last, after the other steps");
      if (step.bound && !is_first && (step.each || curve_.steps[0].each)) {
        reject(step.side.span, "a curve read with `each` can have no other step but `beyond`");
      }
      if (step.side.text == "stacking" && !step.each)
        reject(step.side.span, "`stacking` follows `each` and a table");
      if (step.each && !curve_.from)
        reject(step.each->span, "a curve read with `each` needs a `from`, where its first step starts");
    }
  }

  Term bound(const Scope& scope, const Expression& expression) const {
    return require_type(scope, check_expression(scope, expression), domain_, "the end of a step",
                        curve_.domain.word.span);
  }

  Term height(const Scope& scope, const syntax::Step& step) const {
    return require_type(scope, check_expression(scope, step.value), result_, "the value of a step",
                        curve_.result.word.span);
  }

  void write_steps() {
    if (curve_.from) whole_.high = whole_.low = bound(scope_, *curve_.from);
    for (const syntax::Step& step : curve_.steps) {
      if (!step.bound) continue;
      const Term& end = bounds_.emplace_back(bound(scope_, *step.bound));
      heights_.push_back(height(scope_, step));
      if (whole_.high) {
        const Term ordered = scope_.compute(Op::less_or_equal, *whole_.high, end);
        const auto known = Constants(checker_).of(ordered.node);
        if (known && known->number == 0) reject(end.span, "this step ends before the one above it");
        if (!known) in_order_.push_back(ordered);
      }
      whole_.high = end;
    }
  }

  void read_steps(const syntax::Step& step) {
    if (!step.each || !step.bound || !curve_.from) return;
    Rows& rows = rows_.emplace(scope_, call_, *step.each, false);
    const bool stacks = step.side.text == "stacking";
    const Table& ours = scope_.program.tables[scope_.table()];
    const bool takes_period = stacks && rows.reduction.instant == none &&
                              (!ours.has_time() || (ours.timing == Timing::regular &&
                                                    (rows.table().timing == Timing::regular
                                                         ? rows.table().grain.fits_in(ours.grain)
                                                         : rows.table().timing == Timing::instants)));
    if (takes_period) {
      rows.match_periods();
    } else {
      rows.at_one_moment(Extent::holding);
    }
    bounds_ = {bound(rows.inner, *step.bound)};
    heights_ = {height(rows.inner, step)};
    from_ = bound(rows.inner, *curve_.from);

    // The other steps of the same curve, in order.
    Rows siblings(rows.inner, step.side.span);
    const ColumnId size = rows.inner.column_for(bounds_[0]);
    siblings.reduction = {.partition = rows.reduction.partition,
                          .order = {{stacks ? rows.inner.column_for(heights_[0]) : size}},
                          .extent = Extent::rows,
                          .from = stacks ? -unbounded_rows : -1,
                          .to = -1};
    if (rows.table().has_time() && !takes_period) siblings.reduction.partition.push_back(rows.table().start);
    siblings.reduction.probe = siblings.reduction.partition;
    previous_ = siblings.fold(stacks ? Fold::sum : Fold::last, siblings.inner.read(size, step.side.span));
    if (stacks) {
      const Scope& inner = rows.inner;
      const Term zero = inner.constant(0, domain_, step.side.span);
      const Term width = inner.choose(
          inner.compute(Op::less, bounds_[0], zero),
          inner.fail(Code::bad_curve, "a step to be stacked is {} wide", bounds_[0].span, bounds_.data()),
          bounds_[0]);
      const Term low = inner.compute(Op::add, from_, inner.coalesce(previous_, zero));
      previous_ = inner.choose(inner.is_missing(previous_), inner.missing(step.side.span), low);
      bounds_ = {inner.compute(Op::add, low, width)};
    }

    const Term no_steps = scope_.fail(
        Code::no_row,
        fmt::format("`{}` has no steps for `{}` in this row", rows.table().name, curve_.name.text), call_);
    whole_ = {scope_.coalesce(rows.fold(Fold::minimum, from_), no_steps),
              scope_.coalesce(rows.fold(Fold::maximum, bounds_[0]), no_steps)};
  }

  Term off_curve(const Term& x) const {
    return scope_.fail(Code::out_of_range, fmt::format("{{}} is outside the curve `{}`", curve_.name.text),
                       call_, &x);
  }

  /// `result`, if the steps are in order and the points on the curve.
  Term guarded(Term result, const std::vector<Term>& points, bool check_top) const {
    for (const Term& x : points) {
      if (check_top && whole_.high)
        result = scope_.choose(scope_.compute(Op::less, *whole_.high, x), off_curve(x), result);
      if (whole_.low) result = scope_.choose(scope_.compute(Op::less, x, *whole_.low), off_curve(x), result);
    }
    for (const Term& ordered : in_order_) {
      result = scope_.choose(
          ordered, result,
          scope_.fail(Code::bad_curve, fmt::format("the steps of `{}` are out of order", curve_.name.text),
                      ordered.span));
    }
    return result;
  }

  const syntax::Curve& curve_;
  Checker& checker_;
  Span call_;
  Expansion body_;
  const Scope& scope_;
  Type domain_;
  Type result_;
  std::vector<Term> bounds_;
  std::vector<Term> heights_;
  std::vector<Term> in_order_;
  std::optional<Term> beyond_;
  Ends whole_;  ///< Of all the steps but `beyond`.

  // For a curve read from data. The bound and height are then terms of each row taken, as are these.
  std::optional<Rows> rows_;
  Term from_;
  Term previous_;
};

}  // namespace

const syntax::Curve* find_curve(const Scope& scope, const Word& name) {
  const bool in_library = scope.checker.in_library(name.span);
  const syntax::Curve* const* curve = nullptr;
  if (scope.table() != none && !scope.level->is_foreign) {
    curve = scope.checker.curves.find(scope.program.tables[scope.table()].name + "." + name.text, in_library);
  }
  if (curve == nullptr) curve = scope.checker.curves.find(name.text, in_library);
  if (curve != nullptr) scope.checker.note_use(name.span, (*curve)->name.span);
  if (curve != nullptr && scope.checker.broken.contains(name.text)) throw Abandon{};
  return curve == nullptr ? nullptr : *curve;
}

Term check_curve_value(const Scope& scope, const Expression& call, const syntax::Curve& curve) {
  require_no_clauses(scope, call);
  require_arguments(scope, call, 1, 1, curve.name.text + "(x)");
  const Term x = check_expression(scope, call.operands[0]);
  CurveUse use(scope, curve, call.span);
  return use.value_at(use.point(x));
}

Term check_integral(const Scope& scope, const Expression& call) {
  require_no_clauses(scope, call);
  require_arguments(scope, call, 3, 3, integral_usage);
  const Expression& name = call.operands[0];
  const syntax::Curve* curve = name.form == Form::name ? find_curve(scope, name.word) : nullptr;
  if (curve == nullptr) {
    std::vector<std::string> names;
    for (const syntax::Curve& each : scope.checker.tree.curves) {
      if (find_curve(scope, each.name) != nullptr) names.push_back(each.name.text);
    }
    scope.checker.reject_unknown({name.word.text, name.span}, "`integral` takes the name of a curve first",
                                 suggest(name.word.text, names, "curves here"));
  }
  const std::vector<Term> ends = check_each(scope, std::span(call.operands).subspan(1));
  CurveUse use(scope, *curve, call.span);
  return use.integral(use.point(ends[0]), use.point(ends[1]));
}

void check_curve(Checker& checker, const syntax::Curve& curve) {
  Level level{curve.table.empty() ? none : resolve_table(Scope(checker), curve.table)};
  const CurveUse use(Scope(checker, none, curve.table.empty() ? nullptr : &level), curve, curve.name.span);
}

}  // namespace tariffc::checking
