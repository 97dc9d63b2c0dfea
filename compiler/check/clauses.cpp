#include "compiler/check/clauses.h"

#include <fmt/core.h>

#include "compiler/check/absence.h"
#include "compiler/check/aggregates.h"
#include "compiler/check/constants.h"
#include "compiler/check/expressions.h"
#include "compiler/check/periods.h"
#include "compiler/check/stretches.h"
#include "runtime/messages/wording.h"
#include "runtime/tables/failures.h"

namespace tariffc::checking {
namespace {

[[noreturn]] void reject_clause(const Rows& rows, const Expression& clause, std::string message,
                                std::string advice = {}) {
  rows.outer.checker.reject(
      error(Code::bad_reach, std::move(message)).at(clause.span).note(std::move(advice)));
}

/// Gathers `table.column` mentions, except those in brackets or in aggregates of their own.
void gather_mentions(const Scope& scope, const Expression& expression,
                     std::vector<const Expression*>& mentions) {
  if (expression.form == Form::member) {
    if (scope.checker.enumerations.find(expression.word.text, scope.checker.home_of(expression.span)) ==
        nullptr)
      mentions.push_back(&expression);
    return;
  }
  for (const auto* list : {&expression.operands, &expression.parts}) {
    for (const Expression& each : *list) {
      if (each.form != Form::call || !is_aggregate(scope, each)) gather_mentions(scope, each, mentions);
    }
  }
}

/// `t.x - t[node = "HUB"].x` reads like two rows, but is one.
void doubt_bare_mentions(const Scope& scope, const Expression& call, const Expression& bracketed,
                         const std::vector<const Expression*>& mentions) {
  const Program& program = scope.program;
  const TableId table = resolve_table(scope, bracketed.word);
  const auto is_in_value = [&](const Expression& it) {
    return !call.operands.empty() && it.span.end <= call.operands.back().span.end;
  };
  const auto key = std::ranges::find_if(bracketed.parts, [&](const Expression& match) {
    return std::ranges::count(program.identity_of(table), program.find_column(table, match.word.text)) > 0;
  });
  for (const Expression* bare : mentions) {
    if (key == bracketed.parts.end() || bare->word.text != bracketed.word.text || !bare->parts.empty())
      continue;
    const bool seems_another =
        bare->second.text == bracketed.second.text && (bare->span < bracketed.span || is_in_value(*bare));
    if (!seems_another) continue;
    scope.checker.report(
        warning(
            Code::ambiguous_row,
            fmt::format("these are the same row: brackets hold for every `{}` in the aggregate that has none",
                        bare->word.text))
            .at(bare->span)
            .at(bracketed.span)
            .note(fmt::format("for two rows, give both brackets, the rows to run over first: `{}[{} = …]`",
                              bare->word.text, key->word.text)));
  }
}

/// Smaller for tables whose rows are shorter.
int64_t coarseness(const Table& table) {
  switch (table.timing) {
    case Timing::instants: return 0;
    case Timing::spans: return 1;
    case Timing::regular: return 2 + table.grain.seconds + (table.grain.months * 31 * seconds_per_day);
    case Timing::onward: return end_of_time;
    case Timing::timeless: break;
  }
  return end_of_time + 1;
}

bool can_look_up(const Scope& scope, TableId from, const Expression& mention) {
  const Program& program = scope.program;
  return std::ranges::all_of(program.tables[resolve_table(scope, mention.word)].keys, [&](ColumnId key) {
    const std::string& name = program.columns[key].name;
    return program.find_column(from, name) != none ||
           std::ranges::any_of(mention.parts,
                               [&](const Expression& match) { return match.word.text == name; });
  });
}

bool is_span_window(const Expression* over, const Scope& scope) {
  if (over == nullptr || over->operands.empty()) return false;
  return over->operands[0].span.end == over->span.end || !scope.checker.source(over->span).ends_with("rows");
}

void partition_own_table(Rows& rows, const Expression& call) {
  const Program& program = rows.outer.program;
  const Table& table = rows.table();
  const Expression* across = find_clause(call, "across");
  const Expression* within = find_clause(call, "within");
  std::vector<ColumnId> same = table.keys;
  bool same_time = across != nullptr && table.has_time() && within == nullptr &&
                   find_clause(call, "from") == nullptr &&
                   !is_span_window(find_clause(call, "over"), rows.outer);
  for (const Expression& name : across == nullptr ? std::span<const Expression>() : across->operands) {
    const ColumnId column = program.find_column(rows.level.table, name.word.text);
    if (column != none) rows.outer.checker.note_use(name.word.span, program.columns[column].span);
    if (table.has_time() && column == table.times[0]) {
      same_time = false;
    } else if (std::erase(same, column) == 0) {
      rows.outer.checker.reject_unknown(
          name.word, fmt::format("`{}` has no key `{}` to go across", table.name, name.word.text),
          suggest(name.word.text, program.names_of(table.keys), "keys"));
    }
  }
  if (same_time) same.push_back(table.start);
  const TableId groups = within == nullptr ? none : table_within(rows.outer, *within);
  rows.reduction.matches_time = same_time || (within != nullptr && groups == none);
  if (within != nullptr && groups == none) {
    const Grain grain = check_grain(rows.outer, within->operands[0]);
    if (!table.has_time() || (table.timing == Timing::regular && !table.grain.fits_in(grain))) {
      reject_clause(rows, *within, fmt::format("the rows of `{}` do not fit in that period", table.name));
    }
    same.push_back(period_start(rows.outer, grain, within->span));
    rows.reduction.period = grain;
  }
  rows.reduction.partition = std::move(same);
  if (groups != none) apply_grouping(rows, *within, groups);
  rows.reduction.probe = rows.reduction.partition;
}

bool must_refuse_gaps(const Rows& rows, const Expression& call) {
  return rows.table().timing == Timing::regular && !rows.table().is_sparse &&
         find_clause(call, "across") == nullptr && find_clause(call, "order") == nullptr &&
         find_clause(call, "skipping") == nullptr;
}

void apply_span_window(Rows& rows, const Expression& call, const Expression& over, const Term& size) {
  const std::string& direction = over.second.text;
  if (size.type.kind == Kind::number && size.type.unit.dimension.empty()) {
    reject_clause(
        rows, over, "say what the window counts",
        fmt::format("write `{} rows`, or give a unit of time", rows.outer.checker.source(size.span)));
  }
  if (direction != "last" && direction != "previous") {
    reject_clause(rows, over, "a span of time goes with `last` or `previous`");
  }
  if (!rows.table().has_time() || rows.table().timing == Timing::onward ||
      find_clause(call, "order") != nullptr) {
    reject_clause(rows, over, "a span of time needs rows with a length or a moment, in the order of time");
  }
  rows.reduction.extent = direction == "last" ? Extent::last_span : Extent::prior_span;
  rows.reduction.span = check_length(rows.outer, size);
  rows.reduction.refuses_gaps = must_refuse_gaps(rows, call);
}

int64_t count_of_rows(const Scope& scope, const Term& size) {
  const auto count = to_int64(
      require_constant(scope, require_type(scope, size, number_of(), "a count of rows"), "a count of rows"));
  if (count && *count >= 1 && *count < unbounded_rows) return *count;
  scope.checker.reject(error(Code::bad_reach, "a count of rows is a whole number, 1 or more").at(size.span));
}

void apply_window(Rows& rows, const Expression& call, const Expression& over) {
  const std::string& direction = over.second.text;
  if (over.operands.empty()) {
    if (direction == "so far") return set_window(rows, call, -unbounded_rows, 0);
    if (direction == "earlier") return set_window(rows, call, -unbounded_rows, -1);
    if (direction == "later") return set_window(rows, call, 1, unbounded_rows);
    if (direction == "all") return;
  } else {
    const Term size = check_expression(rows.outer, over.operands[0]);
    if (is_span_window(&over, rows.outer)) return apply_span_window(rows, call, over, size);
    const bool can_take = direction != "next" && (find_clause(call, "where") == nullptr);
    if (can_take && !Constants(rows.outer.checker).of(size.node) && size.type.unit.dimension.empty()) {
      const std::string instead = direction == "last"       ? "over rows so far taking last"
                                  : direction == "previous" ? "over earlier rows taking last"
                                  : rows.level.is_foreign   ? "taking first"
                                                            : "over all rows taking first";
      rows.outer.checker.reject(error(Code::not_constant, "a count of rows must be a constant")
                                    .at(size.span)
                                    .note(fmt::format("for one that varies, write `{} {}`", instead,
                                                      rows.outer.checker.source(size.span))));
    }
    const int64_t count = count_of_rows(rows.outer, size);
    if (direction == "last") return set_window(rows, call, 1 - count, 0);
    if (direction == "previous") return set_window(rows, call, -count, -1);
    if (direction == "next") return set_window(rows, call, 1, count);
    if (direction == "first") {
      rows.reduction.extent = Extent::leading;
      rows.reduction.to = count;
      return;
    }
  }
  reject_clause(
      rows, over, "there is no such window",
      "after `over` come `last`, `previous`, `next` or `first` and a size, or `rows so far`, `earlier rows`, "
      "`later rows` or `all rows`");
}

void add_pick(Rows& rows, Pick::Is pick, const Expression& written) {
  const Scope& scope = rows.outer;
  Term size = require_type(scope, check_expression(scope, written), number_of(), "a count of rows");
  if (Constants(scope.checker).of(size.node)) {
    size = scope.number(count_of_rows(scope, size), size.span);
  } else {
    size = scope.whole(scope.choose(
        scope.compute(Op::less, size, scope.number(1, size.span)),
        scope.fail(Code::out_of_range, "a count of rows is 1 or more, but this is {}", size.span, &size),
        size));
  }
  rows.reduction.picks.push_back({pick, scope.add_step(size)});
}

void apply_taking(Rows& rows, const Expression& clause) {
  const std::string& end = clause.second.text;
  if (end != "first" && end != "last")
    reject_clause(rows, clause, "after `taking` comes `first` or `last`",
                  did_you_mean(end, {"first", "last"}));
  add_pick(rows, end == "first" ? Pick::Is::first : Pick::Is::last, clause.operands[0]);
}

void apply_extremes(Rows& rows, const Expression& call) {
  const Expression* highest = find_clause(call, "highest");
  const Expression* clause = highest != nullptr ? highest : find_clause(call, "lowest");
  if (clause == nullptr) return;
  if (find_clause(call, "weighted") != nullptr ||
      (highest != nullptr && find_clause(call, "lowest") != nullptr)) {
    rows.outer.checker.reject(
        error(Code::bad_call, "`highest`, `lowest` and `weighted by` do not go together").at(clause->span));
  }
  add_pick(rows, highest != nullptr ? Pick::Is::highest : Pick::Is::lowest, clause->operands[0]);
}

void require_full(Rows& rows, const Expression& call, const Expression& clause) {
  if (clause.second.text != "full") {
    reject_clause(rows, clause, "after `when` comes `full`",
                  "to take only the rows that meet a condition, write `where`");
  }
  rows.provisos.emplace_back(
      is_full(rows, clause.span),
      no_value(rows.outer, Code::no_row,
               fmt::format("`{}` lacks some of the rows that would make it full", call.word.text),
               call.span));
}

/// That files a span under the period that it starts in, so one that lies in several must be noticed.
bool match_whole_periods(Rows& rows, const Expression& call) {
  if (rows.table().timing != Timing::spans || rows.reduction.extent == Extent::all)
    return rows.match_periods();
  const Scope& scope = rows.outer;
  const Term in_period = rows.count();
  if (!rows.match_periods()) return false;
  rows.provisos.emplace_back(scope.compute(Op::equal, in_period, rows.count()),
                             scope.fail(Code::straddling_row,
                                        fmt::format("a row of `{0}` starts before this one, so it cannot be "
                                                    "put in order with the others{1}cut the rows, in a "
                                                    "table `from {0}` with `split every {2}`",
                                                    rows.table().name, advice_mark,
                                                    describe(rows.reduction.period.value_or(Grain{1}))),
                                        call.span));
  return true;
}

/// Rows that are found by their time stay in its order, unless whole periods can be matched instead.
void apply_order(Rows& rows, const Expression& call) {
  const Expression* order = find_clause(call, "order");
  const Expression* over = find_clause(call, "over");
  if (order == nullptr && over == nullptr) return;
  const bool takes_one = (call.word.text == "first" || call.word.text == "last") && over == nullptr &&
                         find_clause(call, "taking") == nullptr;
  const bool is_free =
      rows.reduction.until == none && (!rows.level.is_foreign || match_whole_periods(rows, call));
  for (const Expression& key : order == nullptr ? std::span<const Expression>() : order->parts) {
    Term value = require_present(rows.inner, check_expression(rows.inner, key.operands[0]));
    value.type = with_named_unit(rows.inner.checker, value.type);
    if (is_free) rows.reduction.order.push_back({rows.inner.column_for(value), !key.second.empty()});
    if (!is_free && takes_one && value.type.kind != Kind::text)
      rows.ranking.emplace_back(value, !key.second.empty());
  }
  if (is_free || (order != nullptr && rows.ranking.size() == order->parts.size())) return;
  const bool is_by_value = order != nullptr && (call.word.text == "sum" || call.word.text == "mean") &&
                           fingerprint(order->parts[0].operands[0]) == fingerprint(call.operands[0]);
  reject_clause(rows, call, "`order by` and `over first` need one table's periods to fit in the other's",
                order == nullptr ? "for the first few in time, write `taking first` and their number"
                : is_by_value
                    ? fmt::format("for the {0} few, write `{0}` and their number",
                                  order->parts[0].second.empty() ? "lowest" : "highest")
                    : fmt::format("rank the rows in a rule of `{}`, and filter on that", rows.table().name));
}

/// No rows is a normal answer from a table that may be left out, and from one of a table's several sources.
bool may_have_no_rows(const Rows& rows) {
  const Program& program = rows.outer.program;
  const Table& ours = program.tables[rows.outer.table()];
  return rows.level.is_foreign &&
         ((ours.is_union() && std::ranges::count(ours.sources(), rows.level.table) > 0) ||
          std::ranges::all_of(program.roots_of(rows.level.table),
                              [&](TableId id) { return program.tables[id].is_optional; }));
}

}  // namespace

const Expression* find_clause(const Expression& call, std::string_view keyword) {
  const auto found =
      std::ranges::find(call.parts, keyword, [](const Expression& each) { return each.word.text; });
  return found == call.parts.end() ? nullptr : &*found;
}

void require_clauses(const Scope& scope, const Expression& call, std::string_view allowed) {
  for (const Expression& clause : call.parts) {
    const std::string& keyword = clause.word.text;
    if (find_clause(call, keyword) != &clause) {
      scope.checker.reject(
          error(Code::bad_call, fmt::format("there is a `{}` already", keyword)).at(clause.span));
    }
    if (allowed.find(keyword) == std::string_view::npos) {
      scope.checker.reject(
          error(Code::bad_call, fmt::format("`{}` has no meaning in `{}`", keyword, call.word.text))
              .at(clause.span));
    }
  }
}

const Expression* find_other_table(const Scope& scope, const Expression& call, size_t values) {
  const Expression* over = find_clause(call, "over");
  if (find_clause(call, "across") != nullptr || find_clause(call, "within") != nullptr ||
      (over != nullptr && over->second.text != "first")) {
    return nullptr;
  }
  if (call.word.text == "count" && !call.operands.empty()) return call.operands.data();
  std::vector<const Expression*> mentions;
  const auto gather = [&](const Expression& each) {
    if (each.form != Form::call || !is_aggregate(scope, each)) gather_mentions(scope, each, mentions);
  };
  for (size_t i = 0; i < std::min(values, call.operands.size()); ++i) gather(call.operands[i]);
  for (const Expression& clause : call.parts) {
    if (clause.word.text == "where" || clause.word.text == "weighted" || clause.word.text == "order")
      gather(clause);
  }
  // With a range, to name this row's own table is to set its other rows beside this one.
  const bool in_aggregate =
      (scope.level != nullptr && scope.level->is_foreign) || find_clause(call, "from") != nullptr;
  std::erase_if(mentions, [&](const Expression* each) {
    return !in_aggregate && resolve_table(scope, each->word) == scope.table() && each->parts.empty();
  });
  const auto rank = [&](const Expression* candidate) {
    const TableId table = resolve_table(scope, candidate->word);
    const bool reaches_all = std::ranges::all_of(
        mentions, [&](const Expression* other) { return can_look_up(scope, table, *other); });
    return std::tuple(!reaches_all, coarseness(scope.program.tables[table]));
  };
  if (mentions.empty()) return nullptr;
  const Expression* finest = *std::ranges::min_element(mentions, {}, rank);
  // Brackets on any mention of the table hold for all that have none.
  const auto bracketed = std::ranges::find_if(mentions, [&](const Expression* each) {
    return each->word.text == finest->word.text && !each->parts.empty();
  });
  if (bracketed == mentions.end()) return finest;
  doubt_bare_mentions(scope, call, **bracketed, mentions);
  return *bracketed;
}

void set_window(Rows& rows, const Expression& call, int64_t from, int64_t to) {
  if (!rows.table().has_time() && find_clause(call, "across") == nullptr) {
    reject_clause(
        rows, call, fmt::format("`{}` has no time, so no other row has this row's keys", rows.table().name),
        "say which keys may differ, with `across`, and how the rows follow each other, with `order by`");
  }
  rows.reduction.extent = Extent::rows;
  rows.reduction.from = from;
  rows.reduction.to = to;
  rows.reduction.refuses_gaps = must_refuse_gaps(rows, call);
}

void apply_allowances(Rows& rows, const Expression& call) {
  Allowance& allows = rows.reduction.allows;
  allows.gaps = find_clause(call, "skipping") != nullptr;
  allows.no_rows = may_have_no_rows(rows);
  const Expression* clause = find_clause(call, "allowing");
  for (const Expression& each : clause == nullptr ? std::span<const Expression>() : clause->operands) {
    const std::string& word = each.word.text;
    if (word != "none" && word != "others" && word != "overlaps")
      reject_clause(
          rows, each, "after `allowing` comes `none`, `others` or `overlaps`",
          word == "gaps" ? "write `skipping gaps`" : did_you_mean(word, {"none", "others", "overlaps"}));
    (word == "none" ? allows.no_rows : word == "others" ? allows.other_rows : rows.level.takes_parts) = true;
  }
}

void apply_clauses(Rows& rows, const Expression& call) {
  rows.reduction.asks = Asks::for_rows;
  apply_allowances(rows, call);
  const Expression* range = find_clause(call, "from");
  const Expression* over = find_clause(call, "over");
  const Expression* taking = find_clause(call, "taking");
  const Expression* full = find_clause(call, "when");
  const bool keeps_to_period = rows.reduction.extent == Extent::overlapping && range == nullptr;
  if (range != nullptr && (over != nullptr || find_clause(call, "within") != nullptr))
    reject_clause(rows, *range, "a range does not go with `over` or `within`");
  // It has said what to do where the data starts or ends.
  rows.reduction.allows.no_rows |= full != nullptr && range != nullptr;
  if (!rows.level.is_foreign) partition_own_table(rows, call);
  if (range != nullptr) apply_range(rows, *range);
  apply_order(rows, call);
  if (over != nullptr) apply_window(rows, call, *over);
  if (full != nullptr && taking == nullptr) require_full(rows, call, *full);
  trim_expected_time(rows);
  if (const Expression* where = find_clause(call, "where")) {
    rows.filter =
        require_kind(rows.inner, check_expression(rows.inner, where->operands[0]), Kind::boolean, "`where`");
    rows.inner.present = assuming(rows.inner, where->operands[0], true).present;
    if (keeps_to_period)
      rows.outer.checker.narrowings.push_back(
          {rows.outer.table(), rows.level.table, where->span, rows.filter->node});
  }
  if (range != nullptr) match_times_in_filter(rows);
  if (taking != nullptr) apply_taking(rows, *taking);
  if (full != nullptr && taking != nullptr) require_full(rows, call, *full);
  apply_extremes(rows, call);
  if (full != nullptr && taking == nullptr && !rows.reduction.picks.empty()) require_full(rows, call, *full);
}

}  // namespace tariffc::checking
