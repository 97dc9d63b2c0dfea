#include "compiler/check/aggregates.h"

#include <fmt/core.h>

#include <ranges>

#include "compiler/check/absence.h"
#include "compiler/check/calls.h"
#include "compiler/check/clauses.h"
#include "compiler/check/expressions.h"
#include "compiler/check/statistics.h"
#include "runtime/numbers/approximate.h"

namespace tariffc::checking {
namespace {

Term check_count(Rows& rows, const Expression& call) {
  if (!call.operands.empty() && !rows.level.is_foreign &&
      rows.outer.checker.find_table(call.operands[0].word) != rows.level.table) {
    rows.outer.checker.reject(
        error(Code::bad_call, "`count` counts rows, not values")
            .at(call.operands[0].span)
            .note("to count the rows that meet a condition, write count(where CONDITION …)"));
  }
  return rows.count();
}

/// A bare `duration` is the outer row's, which is seldom what each shorter row is meant to be multiplied by.
void doubt_duration(const Rows& rows, const Expression& product) {
  if (product.form != Form::operation || (product.word.text != "*" && product.word.text != "/")) return;
  const Table& ours = rows.outer.program.tables[rows.outer.table()];
  const Table& theirs = rows.table();
  const bool is_shorter = theirs.timing == Timing::spans ||
                          (theirs.timing == Timing::regular &&
                           !(ours.timing == Timing::regular && ours.grain.fits_in(theirs.grain)));
  for (const Expression& factor : std::span(product.operands).first(product.word.text == "*" ? 2 : 1)) {
    doubt_duration(rows, factor);
    if (factor.form != Form::name || factor.word.text != "duration" || !rows.level.is_foreign ||
        !is_shorter || ours.timing != Timing::regular || theirs.source == rows.outer.table())
      continue;
    rows.outer.checker.report(
        warning(Code::finer_look_up,
                fmt::format("this is the duration of the whole row of `{}`, for each row of `{}`", ours.name,
                            theirs.name))
            .at(factor.span)
            .note(fmt::format(
                "for the length of each, write `{}.duration`; if this one is meant, write `{}.duration`",
                theirs.name, ours.name)));
  }
}

Term check_sum(Rows& rows, const Expression& call) {
  doubt_duration(rows, call.operands[0]);
  return rows.sum(number_in(rows, call));
}

Term check_product(Rows& rows, const Expression& call) {
  const Term value = require_type(rows.inner, number_in(rows, call), number_of(), "a factor of a `product`");
  return rows.outer.coalesce(rows.fold(Fold::product, value), rows.outer.number(1, call.span));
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
  const Term value = require_present(rows.inner, value_of(rows, call));
  for (const auto& [key, descends] : rows.ranking) {
    const Term best = rows.fold(descends == (fold == Fold::first) ? Fold::maximum : Fold::minimum, key);
    const Term is_best = rows.inner.compute(Op::equal, key, rows.inner.import(best, rows.outer.level));
    rows.filter = rows.filter ? rows.inner.both(*rows.filter, is_best) : is_best;
  }
  return require_rows(rows, call, rows.fold(fold, value));
}

Term check_same(Rows& rows, const Expression& call) {
  const Scope& scope = rows.outer;
  const Term value = require_present(rows.inner, value_of(rows, call));
  const Term first = require_rows(rows, call, rows.fold(Fold::first, value));
  const Term agree = scope.compute(Op::equal, require_rows(rows, call, rows.fold(Fold::minimum, value)),
                                   require_rows(rows, call, rows.fold(Fold::maximum, value)));
  return scope.choose(
      agree, first,
      scope.fail(Code::ambiguous_row, "`same` takes rows that differ: the first has {}, but not all do",
                 call.span, &first));
}

template <int direction>
Term check_neighbour(Rows& rows, const Expression& call) {
  const Scope& scope = rows.outer;
  const Term value = rows.filter ? require_present(rows.inner, value_of(rows, call))
                                 : or_missing(rows.inner, value_of(rows, call));
  const int64_t furthest = direction * (rows.filter ? unbounded_rows : 1);
  set_window(rows, call, std::min<int64_t>(direction, furthest), std::max<int64_t>(direction, furthest));
  rows.reduction.is_neighbour = true;
  constexpr Fold nearest = direction < 0 ? Fold::last : Fold::first;
  Term found = rows.fold(nearest, value);
  if (call.operands.size() == 1) return found;
  const Term opening = check_against(scope, call.operands[1], value.type);
  require_alike(scope, found, opening, "{0} cannot fall back on {1}");
  if (!value.type.optional) return scope.coalesce(found, opening);
  return scope.choose(scope.is_missing(rows.fold(nearest, rows.inner.number(1, call.span))), opening, found);
}

Term check_rank(Rows& rows, const Expression& call) {
  if (rows.reduction.order.empty()) {
    rows.outer.checker.reject(error(Code::bad_call, "`rank` needs an `order by`").at(call.span));
  }
  if (!rows.table().has_time() && find_clause(call, "across") == nullptr) {
    rows.outer.checker.report(warning(Code::bad_reach, "no other row has this row's keys, so every rank is 1")
                                  .at(call.span)
                                  .note("say which keys may differ, with `across`"));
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
                             .note("add `across KEY`, or `within` and a period or a table"));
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
  const Term is_nothing = scope.compute(Op::equal, total, number(0));
  const Term weights = rows.sum(in_each(weight));
  const Term is_weightless = scope.compute(Op::equal, weights, number(0));
  const Term share = scope.choose(scope.either(is_nothing, is_weightless), total,
                                  divide(rows, scope.compute(Op::multiply, total, weight), weights));
  const Term base = scope.round(share, step, Rounding::truncate);
  const Term left_over = divide(rows, scope.compute(Op::subtract, total, rows.sum(in_each(base))), step);
  // The group has this row, so it is never empty.
  const Term agreed = scope.compute(Op::equal, scope.coalesce(rows.fold(Fold::minimum, totals), total),
                                    scope.coalesce(rows.fold(Fold::maximum, totals), total));
  const Term sign = scope.choose(scope.compute(Op::less, left_over, number(0)), number(-1), number(1));

  rows.reduction.order = {
      {scope.column_for(scope.compute(Op::multiply, scope.compute(Op::subtract, share, base), sign)), true}};
  rows.reduction.extent = Extent::rows;
  rows.reduction.from = -unbounded_rows;
  rows.reduction.to = -1;
  const Term gets_one = scope.compute(Op::less, rows.count(), scope.compute(Op::multiply, left_over, sign));
  const Term part =
      scope.choose(gets_one, scope.compute(Op::add, base, scope.compute(Op::multiply, sign, step)), base);
  const Term has_no_takers = scope.both(scope.negation(is_nothing), is_weightless);
  const Term unshared =
      no_value(scope, Code::division_by_zero,
               "there is {} to allocate, but the weights of the rows that share it add up to zero",
               weight.span, &total);
  return scope.choose(
      agreed, scope.choose(has_no_takers, unshared, scope.round(part, step, Rounding::half_away)),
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

constexpr std::string_view usual_clauses =
    "where across within order over skipping allowing from taking when";
constexpr std::string_view of_sums =
    "where across within order over skipping allowing from taking when highest lowest";
constexpr std::string_view of_means =
    "where across within order over skipping allowing from taking when highest lowest weighted";

struct Aggregate {
  std::string_view usage;  ///< Starts with its name.
  Term (*check)(Rows&, const Expression&);
  bool keeps_to_own_table = false;
  size_t least = 1;
  size_t most = 1;
  std::string_view clauses = usual_clauses;
  size_t values = 1;  ///< How many of its arguments are of each row taken.

  std::string_view name() const { return usage.substr(0, usage.find('(')); }
};

constexpr std::array<Aggregate, 23> aggregates{{
    {"sum(intervals.cost)", check_sum, false, 1, 1, of_sums},
    {"count(intervals where intervals.cost > $0)", check_count, false, 0},
    {"mean(intervals.price)", check_mean, false, 1, 1, of_means},
    {"min(intervals.price)", check_extreme<Fold::minimum>},
    {"max(intervals.price)", check_extreme<Fold::maximum>},
    {"any(intervals.late)", check_quantifier<Fold::maximum>},
    {"all(intervals.on_time)", check_quantifier<Fold::minimum>},
    {"first(intervals.price)", check_end<Fold::first>},
    {"last(intervals.price)", check_end<Fold::last>},
    {"same(intervals.zone)", check_same},
    {"product(months.growth)", check_product},
    {"median(intervals.price)", check_percentile},
    {"percentile(intervals.price, 90%)", check_percentile, false, 2, 2},
    {"correlation(scans.signal, scans.response)", check_correlation, false, 2, 2, usual_clauses, 2},
    {"variance(intervals.rate)", check_spread},
    {"stdev(intervals.rate)", check_spread},
    {"sample_variance(intervals.rate)", check_spread},
    {"sample_stdev(intervals.rate)", check_spread},
    {"previous(x)", check_neighbour<-1>, true, 1, 2, "where across within order skipping allowing"},
    {"next(x)", check_neighbour<1>, true, 1, 2, "where across within order skipping allowing"},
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
         scope.checker.functions.find(name, scope.checker.home_of(call.span)) == nullptr;
}

Term check_aggregate(const Scope& scope, const Expression& call) {
  const Aggregate& aggregate = *find_aggregate(call.word.text);
  require_arguments(scope, call, aggregate.least, aggregate.most, aggregate.usage);
  require_clauses(scope, call, aggregate.clauses);
  if (aggregate.check == nullptr) return check_exists(scope, call);

  const Expression* other =
      aggregate.keeps_to_own_table ? nullptr : find_other_table(scope, call, aggregate.values);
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
  const bool says_which = std::ranges::any_of(std::array{"across", "within", "over", "from"},
                                              [&](auto each) { return find_clause(call, each) != nullptr; });
  if (other == nullptr && !aggregate.keeps_to_own_table && !says_which) {
    scope.checker.reject(
        error(Code::bad_reach, user_of(call) + " does not say which rows to take")
            .at(call.span)
            .note(fmt::format("name another table, as in {}, or add `across`, `within` or `over`",
                              aggregate.usage)));
  }
  for (const auto& [holds, otherwise] : rows->provisos | std::views::reverse)
    result = scope.choose(holds, result, otherwise);
  return result;
}

}  // namespace tariffc::checking
