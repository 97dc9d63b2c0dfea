#include "compiler/check/clauses.h"

#include <fmt/core.h>

#include "compiler/check/aggregates.h"
#include "compiler/check/constants.h"
#include "compiler/check/expressions.h"
#include "runtime/messages/wording.h"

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
    if (scope.checker.enumerations.find(expression.word.text, false) == nullptr)
      mentions.push_back(&expression);
    return;
  }
  for (const auto* list : {&expression.operands, &expression.parts}) {
    for (const Expression& each : *list) {
      if (each.form != Form::call || !is_aggregate(scope, each)) gather_mentions(scope, each, mentions);
    }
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
  rows.reduction.matches_time = same_time || within != nullptr;
  if (within != nullptr) {
    const Grain grain = check_grain(rows.outer, within->operands[0]);
    if (!table.has_time() || (table.timing == Timing::regular && !table.grain.fits_in(grain))) {
      reject_clause(rows, *within, fmt::format("the rows of `{}` do not fit in that period", table.name));
    }
    same.push_back(period_start(rows.outer, grain, within->span));
    rows.reduction.period = grain;
  }
  rows.reduction.partition = rows.reduction.probe = same;
}

bool must_refuse_gaps(const Rows& rows, const Expression& call) {
  return rows.table().timing == Timing::regular && !rows.table().is_sparse &&
         find_clause(call, "across") == nullptr && find_clause(call, "order") == nullptr &&
         find_clause(call, "skipping") == nullptr;
}

void apply_span_window(Rows& rows, const Expression& call, const Expression& over, const Term& size) {
  const std::string& direction = over.second.text;
  if (direction != "last" && direction != "previous") {
    reject_clause(rows, over, "a span of time goes with `last` or `previous`");
  }
  if (!rows.table().has_time() || rows.table().timing == Timing::onward ||
      find_clause(call, "order") != nullptr) {
    reject_clause(rows, over, "a span of time needs rows with a length or a moment, in the order of time");
  }
  if (size.type.kind == Kind::number && size.type.unit.dimension.empty()) {
    reject_clause(
        rows, over, "say what the window counts",
        fmt::format("write `{} rows`, or give a unit of time", rows.outer.checker.source(size.span)));
  }
  rows.reduction.extent = direction == "last" ? Extent::last_span : Extent::prior_span;
  rows.reduction.span = check_length(rows.outer, size);
  rows.reduction.refuses_gaps = must_refuse_gaps(rows, call);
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

}  // namespace

int64_t count_of_rows(const Scope& scope, const Term& size) {
  const auto count = to_int64(
      require_constant(scope, require_type(scope, size, number_of(), "a count of rows"), "a count of rows"));
  if (count && *count >= 1 && *count < unbounded_rows) return *count;
  scope.checker.reject(error(Code::bad_reach, "a count of rows is a whole number, 1 or more").at(size.span));
}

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

const Expression* find_other_table(const Scope& scope, const Expression& call) {
  const Expression* over = find_clause(call, "over");
  if (find_clause(call, "across") != nullptr || find_clause(call, "within") != nullptr ||
      (over != nullptr && over->second.text != "first")) {
    return nullptr;
  }
  if (call.word.text == "count" && !call.operands.empty()) return call.operands.data();
  std::vector<const Expression*> mentions;
  gather_mentions(scope, call, mentions);
  const bool in_aggregate = scope.level != nullptr && scope.level->is_foreign;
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
  return bracketed == mentions.end() ? finest : *bracketed;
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
  const Expression* clause = find_clause(call, "allowing");
  for (const Expression& each : clause == nullptr ? std::span<const Expression>() : clause->operands) {
    if (each.word.text != "none" && each.word.text != "others")
      reject_clause(rows, each, "after `allowing` comes `none` or `others`",
                    did_you_mean(each.word.text, {"none", "others"}));
    (each.word.text == "none" ? allows.no_rows : allows.other_rows) = true;
  }
}

void apply_clauses(Rows& rows, const Expression& call) {
  rows.reduction.asks = Asks::for_rows;
  apply_allowances(rows, call);
  const bool keeps_to_period = rows.reduction.extent == Extent::overlapping;
  const Expression* order = find_clause(call, "order");
  const Expression* over = find_clause(call, "over");
  if (!rows.level.is_foreign) {
    partition_own_table(rows, call);
  } else if (order != nullptr || over != nullptr) {
    rows.match_periods();
  }
  for (const Expression& key : order == nullptr ? std::span<const Expression>() : order->parts) {
    const Term value = require_present(rows.inner, check_expression(rows.inner, key.operands[0]));
    rows.reduction.order.push_back({rows.inner.column_for(value), !key.second.empty()});
  }
  if (over != nullptr) apply_window(rows, call, *over);
  if (const Expression* where = find_clause(call, "where")) {
    rows.filter =
        require_kind(rows.inner, check_expression(rows.inner, where->operands[0]), Kind::boolean, "`where`");
    rows.inner.present = assuming(rows.inner, where->operands[0], true).present;
    if (keeps_to_period)
      rows.outer.checker.narrowings.push_back(
          {rows.outer.table(), rows.level.table, where->span, rows.filter->node});
  }
}

}  // namespace tariffc::checking
