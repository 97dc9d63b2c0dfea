#include "compiler/check/aggregates.h"

#include <fmt/core.h>

#include "compiler/check/calls.h"
#include "compiler/check/clauses.h"
#include "compiler/check/expressions.h"
#include "runtime/numbers/approximate.h"

namespace tariffc::checking {
namespace {

Term value_of(const Rows& rows, const Expression& call) {
  return check_expression(rows.inner, call.operands[0]);
}

Term number_in(const Rows& rows, const Expression& call) {
  return require_kind(rows.inner, value_of(rows, call), Kind::number, user_of(call));
}

Term require_rows(const Rows& rows, const Expression& call, const Term& folded) {
  return rows.outer.coalesce(
      folded, rows.outer.fail(Code::no_row, user_of(call) + " has no rows to take", call.span));
}

Term divide(const Rows& rows, Term dividend, const Term& divisor) {
  dividend.span = rows.span;
  return rows.outer.compute(Op::divide, dividend, divisor);
}

Term check_count(Rows& rows, const Expression& call) {
  if (!call.operands.empty() && !rows.level.is_foreign && call.operands[0].word.text != rows.table().name) {
    rows.outer.checker.reject(
        error(Code::bad_call, "`count` counts rows, not values")
            .at(call.operands[0].span)
            .note("to count the rows that meet a condition, write count(where CONDITION …)"));
  }
  return rows.count();
}

/// Has the rows' sums, and so their count, take only the `highest` or `lowest` few.
void keep_extremes(Rows& rows, const Expression& call) {
  const Expression* highest = find_clause(call, "highest");
  const Expression* clause = highest != nullptr ? highest : find_clause(call, "lowest");
  if (clause == nullptr) return;
  if (find_clause(call, "weighted") != nullptr ||
      (highest != nullptr && find_clause(call, "lowest") != nullptr)) {
    rows.outer.checker.reject(
        error(Code::bad_call, "`highest`, `lowest` and `weighted by` do not go together").at(clause->span));
  }
  const Term size = check_expression(rows.outer, clause->operands[0]);
  rows.reduction.keep = count_of_rows(rows.outer, size) * (highest != nullptr ? 1 : -1);
}

Term check_sum(Rows& rows, const Expression& call) {
  keep_extremes(rows, call);
  return rows.sum(number_in(rows, call));
}

Term check_mean(Rows& rows, const Expression& call) {
  keep_extremes(rows, call);
  const Term value = number_in(rows, call);
  const Expression* weighted = find_clause(call, "weighted");
  if (weighted == nullptr)
    return divide(rows, require_rows(rows, call, rows.fold(Fold::sum, value)), rows.count());
  const Term weight = require_kind(rows.inner, check_expression(rows.inner, weighted->operands[0]),
                                   Kind::number, "`weighted by`");
  const Term total =
      require_rows(rows, call, rows.fold(Fold::sum, rows.inner.compute(Op::multiply, value, weight)));
  return divide(rows, total, rows.sum(weight));
}

template <Fold fold>
Term check_extreme(Rows& rows, const Expression& call) {
  const Term value = value_of(rows, call);
  require_ordered(rows.inner, value, user_of(call));
  return require_rows(rows, call, rows.fold(fold, value));
}

template <Fold fold>
Term check_quantifier(Rows& rows, const Expression& call) {
  const Term value = require_kind(rows.inner, value_of(rows, call), Kind::boolean, user_of(call));
  return rows.outer.coalesce(rows.fold(fold, value),
                             rows.outer.constant(fold == Fold::minimum ? 1 : 0, value.type, call.span));
}

template <Fold fold>
Term check_end(Rows& rows, const Expression& call) {
  return rows.fold(fold, require_present(rows.inner, value_of(rows, call)));
}

// With exact sums, the one-pass formula loses nothing.
template <int lost_degrees, bool root>
Term check_spread(Rows& rows, const Expression& call) {
  const Scope& scope = rows.outer;
  const Term value = number_in(rows, call);
  const Term count = rows.count();
  const Term total = require_rows(rows, call, rows.fold(Fold::sum, value));
  const Term squares = scope.compute(Op::subtract, rows.sum(rows.inner.compute(Op::multiply, value, value)),
                                     divide(rows, scope.compute(Op::multiply, total, total), count));
  const Term degrees =
      scope.compute(Op::subtract, count, scope.constant(lost_degrees, number_of(), call.span));
  Term variance =
      scope.choose(scope.compute(Op::less, scope.constant(0, number_of(), call.span), degrees),
                   divide(rows, squares, degrees),
                   scope.fail(Code::no_row, user_of(call) + " has too few rows to take", call.span));
  if (!root) return variance;
  return scope.make(Op::approximate, value.type, call.span, {variance.node},
                    static_cast<int32_t>(Approximation::sqrt));
}

template <int direction>
Term check_neighbour(Rows& rows, const Expression& call) {
  const Term value = value_of(rows, call);
  if (rows.filter) require_present(rows.inner, value);
  const int64_t furthest = direction * (rows.filter ? unbounded_rows : 1);
  set_window(rows, call, std::min<int64_t>(direction, furthest), std::max<int64_t>(direction, furthest));
  rows.reduction.is_neighbour = true;
  return rows.fold(direction < 0 ? Fold::last : Fold::first, value);
}

Term check_rank(Rows& rows, const Expression& call) {
  if (rows.reduction.order.empty()) {
    rows.outer.checker.reject(error(Code::bad_call, "`rank` needs an `order by`").at(call.span));
  }
  rows.reduction.extent = Extent::ranked_ahead;
  return rows.outer.compute(Op::add, rows.count(), rows.outer.constant(1, number_of(), call.span));
}

// The largest remainder method.
Term check_allocate(Rows& rows, const Expression& call) {
  const Scope& scope = rows.outer;
  if (find_clause(call, "across") == nullptr && find_clause(call, "within") == nullptr) {
    scope.checker.reject(error(Code::bad_reach, "`allocate` does not say which rows share the total")
                             .at(call.span)
                             .note("add `across KEY`, or `within PERIOD`"));
  }
  const std::vector<Term> arguments = check_each(scope, call.operands);
  for (const Term& each : arguments) require_kind(scope, each, Kind::number, "`allocate`");
  const Term& weight = arguments[1];
  const Term& step = arguments[2];
  require_alike(scope, arguments[0], step, "cannot round {0} to a step that is {1}");
  // Each row of the group works these out for itself, so they can be read from any of them.
  const auto in_each = [&](const Term& term) { return rows.inner.read(scope.column_for(term), term.span); };
  const auto number = [&](int value) { return scope.constant(value, number_of(), call.span); };

  const Term total = scope.round(arguments[0], step, Rounding::half_away);
  const ColumnId total_column = scope.column_for(total);
  scope.program.columns[total_column].is_shared_out = !rows.reduction.allows.other_rows;
  const Term totals = rows.inner.read(total_column, total.span);
  const Term share =
      scope.choose(scope.compute(Op::equal, total, number(0)), total,
                   divide(rows, scope.compute(Op::multiply, total, weight), rows.sum(in_each(weight))));
  const Term base = scope.round(share, step, Rounding::truncate);
  const Term left_over = divide(rows, scope.compute(Op::subtract, total, rows.sum(in_each(base))), step);
  const Term agreed = scope.compute(Op::equal, require_rows(rows, call, rows.fold(Fold::minimum, totals)),
                                    require_rows(rows, call, rows.fold(Fold::maximum, totals)));
  const Term sign = scope.choose(scope.compute(Op::less, left_over, number(0)), number(-1), number(1));

  rows.reduction.order = {
      {scope.column_for(scope.compute(Op::multiply, scope.compute(Op::subtract, share, base), sign)), true}};
  rows.reduction.extent = Extent::rows;
  rows.reduction.from = -unbounded_rows;
  rows.reduction.to = -1;
  const Term gets_one = scope.compute(Op::less, rows.count(), scope.compute(Op::multiply, left_over, sign));
  const Term part =
      scope.choose(gets_one, scope.compute(Op::add, base, scope.compute(Op::multiply, sign, step)), base);
  return scope.choose(
      agreed, scope.round(part, step, Rounding::half_away),
      scope.fail(Code::out_of_range, "the total to allocate differs between the rows that share it",
                 arguments[0].span));
}

Term check_exists(const Scope& scope, const Expression& call) {
  if (call.operands[0].form != Form::name) {
    scope.checker.reject(
        error(Code::bad_call, "`exists` takes a table, without a column").at(call.operands[0].span));
  }
  Rows rows(scope, call.span, call.operands[0], true);
  rows.at_one_moment(Extent::holding);
  if (!rows.is_provenance) rows.reduction.asks = Asks::whether;
  apply_allowances(rows, call);
  return scope.negation(
      scope.is_missing(rows.fold(Fold::first, rows.inner.constant(1, number_of(), call.span))));
}

struct Aggregate {
  std::string_view usage;  ///< Starts with its name.
  Term (*check)(Rows&, const Expression&);
  bool keeps_to_own_table = false;
  size_t least = 1;
  size_t most = 1;
  std::string_view clauses = "where across within order over skipping allowing";

  std::string_view name() const { return usage.substr(0, usage.find('(')); }
};

constexpr std::array<Aggregate, 18> aggregates{{
    {"sum(intervals.cost)", check_sum, false, 1, 1,
     "where across within order over skipping allowing highest lowest"},
    {"count(intervals where intervals.cost > $0)", check_count, false, 0},
    {"mean(intervals.price)", check_mean, false, 1, 1,
     "where weighted across within order over skipping allowing highest lowest"},
    {"min(intervals.price)", check_extreme<Fold::minimum>},
    {"max(intervals.price)", check_extreme<Fold::maximum>},
    {"any(intervals.late)", check_quantifier<Fold::maximum>},
    {"all(intervals.on_time)", check_quantifier<Fold::minimum>},
    {"first(intervals.price)", check_end<Fold::first>},
    {"last(intervals.price)", check_end<Fold::last>},
    {"variance(intervals.rate)", check_spread<0, false>},
    {"stdev(intervals.rate)", check_spread<0, true>},
    {"sample_variance(intervals.rate)", check_spread<1, false>},
    {"sample_stdev(intervals.rate)", check_spread<1, true>},
    {"previous(x)", check_neighbour<-1>, true, 1, 1, "where across within order skipping allowing"},
    {"next(x)", check_neighbour<1>, true, 1, 1, "where across within order skipping allowing"},
    {"rank(across unit order by price)", check_rank, true, 0, 0,
     "where across within order skipping allowing"},
    {"allocate(total, weight, $0.01 across customer)", check_allocate, true, 3, 3,
     "across within skipping allowing"},
    {"exists(prices)", nullptr, false, 1, 1, "skipping allowing"},
}};

const Aggregate* find_aggregate(std::string_view name) {
  const auto* found = std::ranges::find(aggregates, name, &Aggregate::name);
  return found == aggregates.end() ? nullptr : found;
}

}  // namespace

std::vector<std::string> aggregate_usages() {
  std::vector<std::string> usages;
  usages.reserve(aggregates.size());
  for (const Aggregate& each : aggregates) usages.emplace_back(each.usage);
  return usages;
}

bool is_aggregate(const Scope& scope, const Expression& call) {
  const std::string& name = call.word.text;
  if ((name == "min" || name == "max") && call.operands.size() != 1) return false;
  return find_aggregate(name) != nullptr &&
         scope.checker.functions.find(name, scope.checker.in_library(call.span)) == nullptr;
}

Term check_aggregate(const Scope& scope, const Expression& call) {
  const Aggregate& aggregate = *find_aggregate(call.word.text);
  require_arguments(scope, call, aggregate.least, aggregate.most, aggregate.usage);
  require_clauses(scope, call, aggregate.clauses);
  if (aggregate.check == nullptr) return check_exists(scope, call);

  const Expression* other = aggregate.keeps_to_own_table ? nullptr : find_other_table(scope, call);
  if (other != nullptr && other->form != Form::name && call.word.text == "count" && !call.operands.empty()) {
    scope.checker.reject(error(Code::bad_call, "`count` counts rows, not values")
                             .at(other->span)
                             .note(fmt::format("write it like {}", aggregate.usage)));
  }
  // In `sum(t.x - mean(t.x))`, the mean is of the same rows as the sum.
  if (other != nullptr && scope.table() != none && scope.level->is_foreign &&
      resolve_table(scope, other->word) == scope.table()) {
    return scope.import(check_aggregate(scope.at(scope.level->outer), call), scope.level->outer);
  }
  std::optional<Rows> rows;
  if (other != nullptr) {
    rows.emplace(scope, call.span, *other, false);
  } else {
    rows.emplace(scope, call.span);
  }
  apply_clauses(*rows, call);
  Term result = aggregate.check(*rows, call);
  const bool says_which = std::ranges::any_of(std::array{"across", "within", "over"},
                                              [&](auto each) { return find_clause(call, each) != nullptr; });
  if (other == nullptr && !aggregate.keeps_to_own_table && !says_which) {
    scope.checker.reject(
        error(Code::bad_reach, user_of(call) + " does not say which rows to take")
            .at(call.span)
            .note(fmt::format("name another table, as in {}, or add `across`, `within` or `over`",
                              aggregate.usage)));
  }
  return result;
}

}  // namespace tariffc::checking
