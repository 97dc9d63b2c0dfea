#include "compiler/check/curves.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/check/constants.h"
#include "compiler/check/curve_pieces.h"
#include "compiler/check/expressions.h"
#include "compiler/check/typing.h"
#include "runtime/messages/wording.h"

namespace tariffc::checking {
namespace {

Term clamp(const Scope& scope, Term x, const Ends& ends) {
  if (ends.high) x = scope.compute(Op::minimum, x, *ends.high);
  return ends.low ? scope.compute(Op::maximum, x, *ends.low) : x;
}

Term end_of(const Piece& piece) { return piece.ends.high.value_or(Term{}); }

Term is_within(const Scope& scope, const Term& x, const Term& end, const Piece& piece) {
  return scope.compute(piece.holds_end ? Op::less_or_equal : Op::less, x, end);
}

/// Where the line through (`a0`, `b0`) and (`a1`, `b1`) is at `a`.
Term along(const Scope& scope, const Term& a, const Term& a0, const Term& b0, const Term& a1,
           const Term& b1) {
  const Term rise =
      scope.compute(Op::multiply, scope.compute(Op::subtract, b1, b0), scope.compute(Op::subtract, a, a0));
  return scope.compute(Op::add, b0, scope.compute(Op::divide, rise, scope.compute(Op::subtract, a1, a0)));
}

Term value_in(const Scope& scope, const Piece& piece, const Term& x) {
  if (!piece.slopes_from) return piece.value;
  const auto& [start, value] = *piece.slopes_from;
  return scope.choose(scope.compute(Op::equal, start, end_of(piece)), piece.value,
                      along(scope, x, start, value, end_of(piece), piece.value));
}

/// The area under one piece between `a` and `b`.
Term area(const Scope& scope, const Piece& piece, const Term& a, const Term& b) {
  const Term low = clamp(scope, a, piece.ends);
  const Term high = clamp(scope, b, piece.ends);
  const Term mean =
      piece.slopes_from
          ? value_in(scope, piece, scope.scaled(scope.compute(Op::add, low, high), Rational(1, 2)))
          : piece.value;
  return scope.compute(Op::multiply, mean, scope.compute(Op::subtract, high, low));
}

/// Whether `value` lies past `y`, for a curve that goes in the direction of `sign`.
Term is_past(const Scope& scope, const Term& value, const Term& y, const Term& sign) {
  return scope.compute(Op::less, scope.compute(Op::multiply, y, sign),
                       scope.compute(Op::multiply, value, sign));
}

/// How much of a piece with two ends has not passed `y`.
Term width_up_to(const Scope& scope, const Piece& piece, const Term& y, const Term& sign) {
  const Term low = piece.ends.low.value_or(Term{});
  Term reached = low;
  if (const auto& start = piece.slopes_from) {
    reached = scope.choose(is_past(scope, start->second, y, sign), low,
                           along(scope, y, start->second, start->first, piece.value, end_of(piece)));
  }
  reached = scope.choose(is_past(scope, piece.value, y, sign), reached, end_of(piece));
  return scope.compute(Op::subtract, clamp(scope, reached, piece.ends), low);
}

class CurveUse : public CurvePieces {
 public:
  using CurvePieces::CurvePieces;

  Term point(const Term& x) const {
    return require_type(scope, x, domain, fmt::format("a point on `{}`", curve.name.text));
  }

  Term value_at(const Term& x) {
    Term value = beyond ? *beyond : off_curve(x);
    if (rows) {
      const Scope& inner = rows->inner;
      const Piece& piece = pieces[0];
      const Term here = inner.import(x, scope.level);
      const Term is_past_previous = inner.either(inner.is_missing(previous_end),
                                                 inner.negation(is_within(inner, here, previous_end, piece)));
      rows->filter = inner.both(is_past_previous, is_within(inner, here, end_of(piece), piece));
      value = scope.coalesce(rows->fold(Fold::first, value_in(inner, piece, here)), value);
    }
    for (size_t i = rows ? 0 : pieces.size(); i-- > 0;)
      value = scope.choose(is_within(scope, x, end_of(pieces[i]), pieces[i]), value_in(scope, pieces[i], x),
                           value);
    value = guarded(value, {x}, false);
    value.type = result;
    return value;
  }

  Term integral(const Term& a, const Term& b) const {
    Term total = scope.constant(0, number_of(combine(result.unit.dimension, domain.unit.dimension)), call);
    const auto add = [&](const Term& more) { total = scope.compute(Op::add, total, more); };
    if (rows)
      add(rows->sum(area(rows->inner, pieces[0], rows->inner.import(a, scope.level),
                         rows->inner.import(b, scope.level))));
    for (size_t i = 0; i < pieces.size() && !rows; ++i) add(area(scope, pieces[i], a, b));
    if (beyond) add(area(scope, {{whole.high}, *beyond}, a, b));
    return guarded(total, {a, b}, !beyond);
  }

  Term inverse(const Term& wanted) const {
    const Term y = require_type(scope, wanted, result, fmt::format("a value of `{}`", curve.name.text));
    const Term sign = direction();
    Term x = whole.low
                 ? *whole.low
                 : scope.choose(is_past(scope, pieces[0].value, y, sign),
                                scope.fail(Code::out_of_range,
                                           fmt::format("`{}` is past {{}} at every point; give it a `from`",
                                                       curve.name.text),
                                           call, &y),
                                end_of(pieces[0]));
    if (rows) {
      const Scope& inner = rows->inner;
      x = scope.compute(Op::add, x,
                        rows->sum(width_up_to(inner, pieces[0], inner.import(y, scope.level),
                                              inner.import(sign, scope.level))));
    }
    for (size_t i = whole.low ? 0 : 1; i < pieces.size() && !rows; ++i)
      x = scope.compute(Op::add, x, width_up_to(scope, pieces[i], y, sign));
    x = guarded(x, {}, false);
    x.type = domain;
    return x;
  }

  /// 1 or -1. It fails if the curve goes both ways, or against what it says, or neither way.
  Term direction() const {
    const std::string& stated = curve.direction.text;
    const auto number = [&](int value) { return scope.number(value, call); };
    if (curve.steps[0].side.text == "stacking") return number(stated == "falling" ? -1 : 1);
    const auto fail = [&](std::string_view what) {
      return scope.fail(Code::bad_curve, fmt::format("`{}` {}", curve.name.text, what), call);
    };
    const Term rises = ever_goes(true);
    const Term falls = ever_goes(false);
    if (stated == "rising") return scope.choose(falls, fail("is declared `rising`, but falls"), number(1));
    if (stated == "falling") return scope.choose(rises, fail("is declared `falling`, but rises"), number(-1));
    Term if_flat = fail("is flat, so it has no inverse unless it is declared `rising` or `falling`");
    if (beyond) {
      const Term level =
          rows ? scope.coalesce(rows->fold(Fold::first, pieces[0].value), *beyond) : pieces[0].value;
      if_flat = scope.choose(scope.compute(Op::less, level, *beyond), number(1),
                             scope.choose(scope.compute(Op::less, *beyond, level), number(-1), if_flat));
    }
    return scope.choose(rises,
                        scope.choose(falls, fail("both rises and falls, so it has no inverse"), number(1)),
                        scope.choose(falls, number(-1), if_flat));
  }

 private:
  Term ever_goes(bool up) const {
    const Scope& in = rows ? rows->inner : scope;
    Term any = scope.constant(0, of_kind(Kind::boolean), call);
    for (size_t i = 0; i < pieces.size(); ++i) {
      const Piece& piece = pieces[i];
      const Term before = piece.slopes_from ? piece.slopes_from->second
                          : rows            ? in.coalesce(previous_value(), piece.value)
                                            : pieces[i == 0 ? 0 : i - 1].value;
      const Term goes = in.compute(Op::less, up ? before : piece.value, up ? piece.value : before);
      any = rows ? scope.coalesce(rows->fold(Fold::maximum, goes), any) : scope.either(any, goes);
    }
    return any;
  }

  Term off_curve(const Term& x) const {
    return scope.fail(Code::out_of_range, fmt::format("{{}} is outside the curve `{}`", curve.name.text),
                      call, &x);
  }

  /// `value`, if the steps are in order and the points on the curve.
  Term guarded(Term value, const std::vector<Term>& points, bool check_top) const {
    for (const Term& x : points) {
      if (check_top && whole.high)
        value = scope.choose(scope.compute(Op::less, *whole.high, x), off_curve(x), value);
      if (whole.low) value = scope.choose(scope.compute(Op::less, x, *whole.low), off_curve(x), value);
    }
    for (const Term& ordered : in_order) {
      value = scope.choose(
          ordered, value,
          scope.fail(Code::bad_curve, fmt::format("the steps of `{}` are out of order", curve.name.text),
                     ordered.span));
    }
    return value;
  }
};

const syntax::Curve* curve_of(const Scope& scope, TableId table, const Word& name) {
  const auto* curve = scope.checker.curves.find(scope.program.tables[table].name + "." + name.text, {});
  return curve == nullptr ? nullptr : *curve;
}

const syntax::Curve* noted(const Scope& scope, const Word& name, const syntax::Curve* curve) {
  if (curve != nullptr) scope.checker.note_use(name.span, curve->name.span);
  if (curve != nullptr && scope.checker.broken.contains(name.text)) throw Abandon{};
  return curve;
}

/// `name` is `curve`, or `table.curve`.
const syntax::Curve& require_curve(const Scope& scope, const Expression& name, const std::string& message) {
  const bool has_table = name.form == Form::member;
  const Word& word = has_table ? name.second : name.word;
  const syntax::Curve* curve =
      has_table                 ? noted(scope, word, curve_of(scope, resolve_table(scope, name.word), word))
      : name.form == Form::name ? find_curve(scope, word)
                                : nullptr;
  if (curve != nullptr) return *curve;
  std::vector<std::string> names;
  for (const syntax::Curve& each : scope.checker.tree.curves) {
    const bool is_near = each.table.empty() ||
                         (scope.table() != none && scope.checker.find_table(each.table) == scope.table());
    names.push_back((is_near ? "" : each.table.text + ".") + each.name.text);
    if (each.name.text == word.text)
      scope.checker.reject_unknown({word.text, name.span}, message, fmt::format("write `{}`", names.back()));
  }
  scope.checker.reject_unknown({word.text, name.span}, message,
                               suggest(scope.checker.source(name.span), names, "curves"));
}

const Expression* table_in(const Expression& name) { return name.form == Form::member ? &name : nullptr; }

}  // namespace

const syntax::Curve* find_curve(const Scope& scope, const Word& name) {
  Checker& checker = scope.checker;
  const Home home = checker.home_of(name.span);
  Level* level = scope.table() == none || home.in_library ? nullptr : scope.level;
  if (const syntax::Curve* own =
          level != nullptr && !level->is_foreign ? curve_of(scope, level->table, name) : nullptr)
    return noted(scope, name, own);
  if (const auto* curve = checker.curves.find(name.text, home)) return noted(scope, name, *curve);
  // In an aggregate, a bare name is of the outer row first, and hides no function.
  const syntax::Curve* found = nullptr;
  for (bool is_inner = true; level != nullptr && is_inner; level = level->outer) {
    if (const syntax::Curve* curve = curve_of(scope, level->table, name)) found = curve;
    is_inner = level->is_foreign;
  }
  if (found == nullptr || checker.functions.find(name.text, home) != nullptr ||
      std::ranges::count(builtin_names(), name.text) > 0)
    return nullptr;
  return noted(scope, name, found);
}

bool reads_curve(const Scope& scope, const Expression& call) {
  const Word& name = call.word;
  if (find_curve(scope, name) != nullptr) return true;
  return (name.text == "integral" || name.text == "inverse") &&
         scope.checker.functions.find(name.text, scope.checker.home_of(name.span)) == nullptr;
}

Term check_curve_value(const Scope& scope, const Expression& call, const syntax::Curve& curve) {
  require_no_clauses(scope, call);
  require_arguments(scope, call, 1, 1, curve.name.text + "(x)");
  const Term x = check_expression(scope, call.operands[0]);
  CurveUse use(scope, curve, nullptr, call.span);
  return use.value_at(use.point(x));
}

Term check_point(const Scope& scope, const Expression& point) {
  const Expression& name = point.operands[0];
  const syntax::Curve& curve = require_curve(
      scope, name, fmt::format("table `{}` has no curve `{}`", name.word.text, name.second.text));
  const Term x = check_expression(scope, point.operands[1]);
  CurveUse use(scope, curve, &name, point.span);
  return use.value_at(use.point(x));
}

Term check_integral(const Scope& scope, const Expression& call) {
  require_no_clauses(scope, call);
  require_arguments(scope, call, 3, 3, integral_usage);
  const syntax::Curve& curve =
      require_curve(scope, call.operands[0], "`integral` takes the name of a curve first");
  const std::vector<Term> ends = check_each(scope, std::span(call.operands).subspan(1));
  const CurveUse use(scope, curve, table_in(call.operands[0]), call.span);
  return use.integral(use.point(ends[0]), use.point(ends[1]));
}

Term check_inverse(const Scope& scope, const Expression& call) {
  require_no_clauses(scope, call);
  require_arguments(scope, call, 2, 2, inverse_usage);
  const syntax::Curve& curve =
      require_curve(scope, call.operands[0], "`inverse` takes the name of a curve first");
  const Term y = check_expression(scope, call.operands[1]);
  return CurveUse(scope, curve, table_in(call.operands[0]), call.span).inverse(y);
}

void check_curve(Checker& checker, const syntax::Curve& curve) {
  Level level{curve.table.empty() ? none : resolve_table(Scope(checker), curve.table)};
  const CurveUse use(Scope(checker, none, curve.table.empty() ? nullptr : &level), curve, nullptr,
                     curve.name.span);
  if (curve.direction.empty()) return;
  Constants constants(checker);
  if (!constants.of(use.direction().node) && !constants.fault.empty())
    checker.reject(error(Code::bad_curve, constants.fault).at(curve.direction.span));
}

}  // namespace tariffc::checking
