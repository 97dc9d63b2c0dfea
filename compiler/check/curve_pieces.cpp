#include "compiler/check/curve_pieces.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/check/constants.h"
#include "compiler/check/expressions.h"
#include "compiler/check/typing.h"

namespace tariffc::checking {

CurvePieces::CurvePieces(const Scope& caller, const syntax::Curve& declared, const Expression* table,
                         Span place)
    : curve(declared),
      call(place),
      scope(caller),
      domain(resolve_type(caller.checker, declared.domain)),
      result(resolve_type(caller.checker, declared.result)),
      body_(caller, &declared, declared.name, place) {
  scope.mentions = nullptr;
  scope.call = body_.scope.call.known() ? body_.scope.call : scope.call;
  body_.scope.sees_tables = !curve.table.empty();
  require_form();
  if (!curve.table.empty()) find_table(table);
  if (const syntax::Step& last = curve.steps.back(); !last.bound)
    beyond = bring(height(body_.scope, last.value));
  if (const syntax::Step& first = curve.steps[0]; first.each && first.bound) {
    read_steps(first, *first.each, *first.bound);
  } else {
    write_steps();
  }
}

void CurvePieces::reject(Span span, std::string message, std::string advice) const {
  scope.checker.reject(error(Code::bad_curve, std::move(message)).at(span).note(std::move(advice)));
}

void CurvePieces::require_form() const {
  if (domain.kind != Kind::number || result.kind != Kind::number || domain.optional || result.optional)
    reject(curve.name.span, "a curve goes from numbers to numbers");
  const bool starts_sloping = curve.steps[0].side.text == "sloping";
  if (curve.first_value && !starts_sloping)
    reject(curve.first_value->span, "a curve has a value at `from` only if it slopes from there");
  if (starts_sloping && !curve.steps[0].each && !curve.first_value) {
    reject(curve.steps[0].side.span, "this slopes from nowhere",
           "start the curve with a point and its value: `from POINT = VALUE`");
  }
  for (const syntax::Step& step : curve.steps) {
    const bool is_first = &step == curve.steps.data();
    if (!step.bound && (is_first || &step != &curve.steps.back()))
      reject(step.side.span, "`beyond` comes last, after the other steps");
    if (step.bound && !is_first && (step.each || curve.steps[0].each))
      reject(step.side.span, "a curve read with `each` can have no other step but `beyond`");
    if (step.side.text == "stacking" && !step.each)
      reject(step.side.span, "`stacking` follows `each` and a table");
    if (step.each && !curve.from && !starts_sloping)
      reject(step.each->span, "a curve read with `each` needs a `from`, where its first step starts");
  }
}

void CurvePieces::find_table(const Expression* mention) {
  home_.table = resolve_table(scope, curve.table);
  body_.scope.level = &home_;
  const std::string brackets = mention == nullptr ? "" : fingerprint_of_brackets(*mention);
  for (enclosing_ = scope.table() == none ? nullptr : scope.level; enclosing_ != nullptr;
       enclosing_ = enclosing_->outer) {
    if (enclosing_->table == home_.table && (brackets.empty() || brackets == enclosing_->brackets)) return;
  }
  if (mention != nullptr) look_up_.emplace(scope, call, *mention, true);
}

Term CurvePieces::bring(const Term& term) {
  if (enclosing_ != nullptr) return scope.import(term, enclosing_);
  if (!look_up_) return term;
  const Node& node = scope.program.nodes[term.node];
  const std::vector<ColumnId>& matched = look_up_->reduction.partition;
  const auto key = node.op == Op::column ? std::ranges::find(matched, node.detail) : matched.end();
  if (key != matched.end()) return scope.read(look_up_->reduction.probe[key - matched.begin()], term.span);
  return Constants(scope.checker).of(term.node) ? term : look_up_->look_up(term);
}

Term CurvePieces::bound(const Scope& in, const Expression& expression) const {
  return require_type(in, check_expression(in, expression), domain, "the end of a step",
                      curve.domain.word.span);
}

Term CurvePieces::height(const Scope& in, const Expression& expression) const {
  return require_type(in, check_expression(in, expression), result, "the value of a step",
                      curve.result.word.span);
}

void CurvePieces::write_steps() {
  const Scope& home = body_.scope;
  if (curve.from) whole.high = whole.low = bring(bound(home, *curve.from));
  std::optional<Term> reached;
  if (curve.first_value) reached = bring(height(home, *curve.first_value));
  for (const syntax::Step& step : curve.steps) {
    if (!step.bound) continue;
    const Term end = bring(bound(home, *step.bound));
    Piece& piece = pieces.emplace_back(Piece{{whole.high, end}, bring(height(home, step.value))});
    piece.holds_end = step.side.text != "below";
    if (step.side.text == "sloping" && whole.high && reached) piece.slopes_from = {*whole.high, *reached};
    if (whole.high) {
      const Term ordered = scope.compute(Op::less_or_equal, *whole.high, end);
      const auto known = Constants(scope.checker).of(ordered.node);
      if (known && known->number == 0) reject(step.bound->span, "this step ends before the one above it");
      if (!known) in_order.push_back(ordered);
    }
    whole.high = end;
    reached = piece.value;
  }
}

Term CurvePieces::of_earlier_rows(Fold fold, const Term& term) const {
  const Scope& inner = rows ? rows->inner : scope;
  Rows earlier(inner, curve.steps[0].side.span);
  earlier.reduction = siblings_;
  return earlier.fold(fold, earlier.inner.read(inner.column_for(term), earlier.span));
}

Term CurvePieces::previous_value() const { return of_earlier_rows(Fold::last, pieces[0].value); }

void CurvePieces::read_steps(const syntax::Step& step, const Expression& each, const Expression& size) {
  Rows at_home(body_.scope, call, each, false);
  const bool stacks = step.side.text == "stacking";
  const Table& ours = scope.program.tables[home_.table];
  const Table& theirs = at_home.table();
  const bool holds_theirs = ours.timing == Timing::regular &&
                            (theirs.timing == Timing::regular ? theirs.grain.fits_in(ours.grain)
                                                              : theirs.timing == Timing::instants);
  const bool takes_period = stacks && at_home.reduction.instant == none && (!ours.has_time() || holds_theirs);
  if (!takes_period || !at_home.match_periods()) at_home.at_one_moment(Extent::holding);
  if (holds_theirs && !stacks && theirs.grain != ours.grain && theirs.timing == Timing::regular &&
      at_home.reduction.instant == ours.start) {
    scope.checker.report(
        warning(Code::finer_look_up, fmt::format("this takes only the steps of the first {} of each {}",
                                                 describe(theirs.grain), describe(ours.grain)))
            .at(each.span)
            .note(fmt::format("give the curve to a table whose rows are as short as those of `{}`",
                              theirs.name)));
  }
  Term end = bound(at_home.inner, size);
  const Term value = height(at_home.inner, step.value);
  const Term from = curve.from ? bound(at_home.inner, *curve.from) : end;
  const Term first_value = curve.first_value ? height(at_home.inner, *curve.first_value) : value;
  const SortKey order{at_home.inner.column_for(stacks ? value : end),
                      stacks && curve.direction.text == "falling"};
  siblings_ = {.partition = at_home.reduction.partition,
               .order = {order},
               .extent = Extent::rows,
               .from = stacks ? -unbounded_rows : -1,
               .to = -1};
  if (theirs.has_time() && !takes_period) siblings_.partition.push_back(theirs.start);
  siblings_.probe = siblings_.partition;

  const Rows& taken = rows.emplace(
      scope, at_home, [&](ColumnId id) { return scope.column_for(bring(body_.scope.read(id, call))); });
  const Scope& inner = taken.inner;
  previous_end = of_earlier_rows(stacks ? Fold::sum : Fold::last, end);
  if (stacks) {
    const Term zero = inner.constant(0, domain, step.side.span);
    const Term width =
        inner.choose(inner.compute(Op::less, end, zero),
                     inner.fail(Code::bad_curve, "a step to be stacked is {} wide", end.span, &end), end);
    const Term low = inner.compute(Op::add, from, inner.coalesce(previous_end, zero));
    previous_end = inner.choose(inner.is_missing(previous_end), inner.missing(step.side.span), low);
    end = inner.compute(Op::add, low, width);
  }
  const Term start = inner.coalesce(previous_end, from);
  pieces = {{{curve.from ? inner.compute(Op::maximum, start, from) : start, end},
             value,
             {},
             step.side.text != "below"}};
  if (step.side.text == "sloping")
    pieces[0].slopes_from = {start, inner.coalesce(previous_value(), first_value)};

  const Term no_steps =
      scope.fail(Code::no_row,
                 fmt::format("`{}` has no steps for `{}` in this row", theirs.name, curve.name.text), call);
  whole = {scope.coalesce(taken.fold(Fold::minimum, from), no_steps),
           scope.coalesce(taken.fold(Fold::maximum, end), no_steps)};
}

}  // namespace tariffc::checking
