#include "compiler/check/stretches.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/check/absence.h"
#include "compiler/check/constants.h"
#include "compiler/check/expressions.h"
#include "compiler/check/lattices.h"
#include "compiler/check/operators.h"
#include "compiler/check/periods.h"
#include "compiler/check/substitution.h"
#include "runtime/program/date_functions.h"
#include "runtime/program/reads.h"

namespace tariffc::checking {
namespace {

[[noreturn]] void reject_range(const Scope& scope, Span span, std::string message, std::string advice = {}) {
  scope.checker.reject(error(Code::bad_reach, std::move(message)).at(span).note(std::move(advice)));
}

/// The end of a range that includes `last`: all of its day if it is a date, and all of the period that holds
/// it.
Term end_after(const Rows& rows, const Term& last) {
  const Scope& scope = rows.outer;
  const Term one = scope.number(1, last.span);
  Term end =
      last.type.kind == Kind::date
          ? as_timestamp(scope, scope.date_function(" date plus days", last.type, last.span, {last, one}), "")
          : scope.compute(Op::add, last, one);
  if (rows.table().timing != Timing::regular) return end;
  return edge_of_period(scope, scope.compute(Op::subtract, end, one), rows.table().grain, true);
}

/// Whether a formula reads only keys and times, and has a value for any that there can be.
bool cannot_fail(Checker& checker, NodeId id) {
  const Program& program = checker.program;
  const Node& node = program.nodes[id];
  if (node.op == Op::column) {
    const Column* column = &program.columns[node.detail];
    if (column->role == Role::capture) column = &program.columns[column->source];
    if (column->role <= Role::end) return true;
    return column->role == Role::step && cannot_fail(checker, column->versions[0].formula);
  }
  if (node.op == Op::divide || node.op == Op::round) {
    const auto step = Constants(checker).of(node.operands[1]);
    return step && step->number > 0 && cannot_fail(checker, node.operands[0]);
  }
  const bool is_total = node.op == Op::date_function
                            ? date_functions()[node.detail].parameters.size() == 1
                            : node.op == Op::constant || (node.op >= Op::logical_not && node.op <= Op::equal);
  return is_total && std::ranges::all_of(node.operands, [&](NodeId each) {
           return each == none || cannot_fail(checker, each);
         });
}

void gather_conjuncts(const Program& program, NodeId id, std::vector<NodeId>& conjuncts) {
  const Node& node = program.nodes[id];
  const Node* otherwise = node.op == Op::choose ? &program.nodes[node.operands[2]] : nullptr;
  if (otherwise == nullptr || otherwise->op != Op::constant || otherwise->constant != 0)
    return conjuncts.push_back(id);
  gather_conjuncts(program, node.operands[0], conjuncts);
  gather_conjuncts(program, node.operands[1], conjuncts);
}

/// False unless `theirs` reads only the rows taken, and `ours` only the outer row.
bool match_sides(Rows& rows, NodeId theirs, NodeId ours) {
  const Program& program = rows.outer.program;
  std::unordered_map<ColumnId, ColumnId> sources;
  for (const NodeId side : {theirs, ours}) {
    if (!cannot_fail(rows.outer.checker, side)) return false;
    for (const NodeId node : reading_nodes(program, side)) {
      const Column& column = program.columns[program.nodes[node].detail];
      if ((column.role == Role::capture) != (side == ours)) return false;
      if (side == ours) sources[program.nodes[node].detail] = column.source;
    }
  }
  const Term probe = Substitution(rows.outer.checker, sources).of({ours, number_of(), rows.span});
  Lattices lattices(program);
  const auto their_step = lattices.of_node(theirs);
  const auto our_step = lattices.of_node(probe.node);
  if (sources.empty() || !their_step || !our_step || their_step->step == 0 ||
      rows.outer.level->outer != nullptr)
    return false;
  const Rational factor = 1 / common_step(their_step->step, our_step->step);
  rows.reduction.partition.push_back(
      rows.inner.add_step(rows.inner.whole(rows.inner.scaled({theirs, number_of(), rows.span}, factor))));
  rows.reduction.probe.push_back(rows.outer.add_step(rows.outer.whole(rows.outer.scaled(probe, factor))));
  ++rows.reduction.narrowing;
  return true;
}

Grouping make_grouping(const Scope& scope, const Expression& mention) {
  Rows groups(scope, mention.span, mention, true);
  groups.at_one_moment(Extent::holding);
  groups.reduction.asks = Asks::for_group;
  const Table& ours = scope.program.tables[scope.table()];
  const Term start = groups.fold(Fold::first, groups.inner.read(groups.table().start, mention.span));
  const Term end = groups.fold(Fold::first, groups.inner.read(groups.table().end, mention.span));
  return {scope.add_step(scope.negation(scope.is_missing(start))),
          {scope.add_step(scope.coalesce(start, scope.read(ours.start, mention.span))),
           scope.add_step(scope.coalesce(end, scope.read(ours.end, mention.span)))}};
}

/// The time that the rows would fill, if their window is one of time.
std::optional<std::pair<Term, Term>> time_to_fill(const Rows& rows, Span span) {
  const Scope& scope = rows.outer;
  const Reduction& it = rows.reduction;
  const Table& ours = scope.program.tables[scope.table()];
  if (it.extent == Extent::last_span || it.extent == Extent::prior_span) {
    const Term close = scope.read(it.extent == Extent::last_span ? ours.end : ours.start, span);
    return std::pair(
        scope.date_function(" span back", close.type, span, {close, scope.number(length_of(it.span), span)}),
        close);
  }
  const TimeRange range = it.expects.from != none ? it.expects : rows.level.asked;
  if (range.from != none) return std::pair(scope.read(range.from, span), scope.read(range.until, span));
  if (!it.period) return std::nullopt;
  const Term start = scope.read(ours.start, span);
  return std::pair(edge_of_period(scope, start, *it.period, false),
                   edge_of_period(scope, start, *it.period, true));
}

}  // namespace

void apply_range(Rows& rows, const Expression& clause) {
  const Scope& scope = rows.outer;
  if (!rows.table().has_time())
    reject_range(scope, clause.span, fmt::format("`{}` has no time to take a range of", rows.table().name));
  if (rows.reduction.instant != none)
    reject_range(scope, clause.span, "the brackets have given the rows a time already");
  const std::vector<Term> ends = check_each(scope, clause.operands);
  const Term from = as_timestamp(scope, ends[0], "`from`");
  Term until = as_timestamp(scope, ends[1], "`" + clause.second.text + "`");
  if (clause.second.text == "through") until = end_after(rows, ends[1]);
  until = scope.choose(
      scope.compute(Op::less, until, from),
      scope.fail(Code::bad_time, "the range ends before it starts, at {}", clause.span, &from), until);
  rows.level.asked = {scope.column_for(from), scope.column_for(until)};
  rows.level.way_back.reset();
  rows.reduction.extent = Extent::overlapping;
  rows.reduction.instant = rows.level.asked.from;
  rows.reduction.until = rows.level.asked.until;
  std::erase_if(scope.checker.narrowings, [&](const Narrowing& each) {
    return each.span.file == rows.span.file && each.span.begin >= rows.span.begin &&
           each.span.end <= rows.span.end && each.inner == rows.level.table;
  });
}

void match_times_in_filter(Rows& rows) {
  if (!rows.filter) return;
  const Program& program = rows.outer.program;
  std::vector<NodeId> conjuncts;
  gather_conjuncts(program, rows.filter->node, conjuncts);
  const Term whole = *std::exchange(rows.filter, std::nullopt);
  for (const NodeId id : conjuncts) {
    const auto [a, b, unused] = program.nodes[id].operands;
    if (program.nodes[id].op == Op::equal && (match_sides(rows, a, b) || match_sides(rows, b, a))) continue;
    const Term left{id, whole.type, whole.span};
    rows.filter = rows.filter ? rows.inner.both(*rows.filter, left) : left;
  }
}

TableId table_within(const Scope& scope, const Expression& within) {
  const Expression& grain = within.operands[0];
  const Expression& name = grain.operands[0];
  if (name.form != Form::name || !grain.word.empty() ||
      scope.checker.units.find(name.word.text, {}) != nullptr)
    return none;
  return scope.checker.find_table(name.word) == none ? none : resolve_table(scope, name.word);
}

void apply_grouping(Rows& rows, const Expression& within, TableId groups) {
  const Scope& scope = rows.outer;
  const Program& program = scope.program;
  const Table& theirs = program.tables[groups];
  if (!rows.table().has_time() || !theirs.has_time() || theirs.timing == Timing::instants) {
    reject_range(scope, within.span,
                 rows.table().has_time()
                     ? fmt::format("the rows of `{}` last no time, so they hold no others", theirs.name)
                     : fmt::format("`{}` has no time", rows.table().name));
  }
  const auto [known, added] = scope.checker.groupings.try_emplace({scope.table(), groups});
  if (known->second.is_held == none) known->second = make_grouping(scope, within.operands[0].operands[0]);
  const Grouping& grouping = known->second;

  std::vector<ColumnId>& partition = rows.reduction.partition;
  for (const ColumnId key : theirs.keys) {
    const ColumnId own = program.find_column(scope.table(), program.columns[key].name);
    if (std::ranges::count(partition, own) > 0) continue;
    if (program.columns[own].role == Role::key) {
      reject_range(scope, within.span,
                   fmt::format("a row of `{}` has one `{}`, so no group goes across that", theirs.name,
                               program.columns[own].name));
    }
    partition.push_back(own);
  }
  partition.push_back(grouping.time.from);
  rows.reduction.narrowing = 1;
  rows.groups = groups;
  rows.reduction.expects = grouping.time;
  rows.provisos.emplace_back(
      scope.read(grouping.is_held, within.span),
      no_value(scope, Code::no_row, fmt::format("no row of `{}` holds this one", theirs.name), within.span));
}

void trim_expected_time(Rows& rows) {
  Reduction& it = rows.reduction;
  if (it.expects.from == none) return;
  const bool looks_back = it.extent == Extent::last_span || it.extent == Extent::prior_span ||
                          (it.extent == Extent::rows && it.to <= 0 && it.order.empty());
  const bool is_endless = rows.outer.program.tables[rows.groups].timing == Timing::onward;
  if (looks_back || is_endless) it.expects.until = rows.table().end;
  if (looks_back && it.from != -unbounded_rows) it.expects.from = rows.table().start;
}

Term is_full(const Rows& rows, Span clause) {
  const Scope& scope = rows.outer;
  const Reduction& it = rows.reduction;
  const auto has = [&](const Term& count) { return scope.compute(Op::equal, rows.count(), count); };
  if (!it.picks.empty()) return has(scope.read(it.picks[0].count, clause));
  if (it.extent == Extent::leading) return has(scope.number(it.to, clause));
  const bool counts_rows = it.extent == Extent::rows;
  if (counts_rows && it.to - it.from < unbounded_rows - 1)
    return has(scope.number(it.to - it.from + 1, clause));

  const auto time = counts_rows ? std::nullopt : time_to_fill(rows, clause);
  if (!time)
    reject_range(scope, clause, "these rows have no stated number or length of time, so they are never full");
  const Table& table = rows.table();
  if (table.timing != Timing::regular && table.timing != Timing::spans)
    reject_range(scope, clause,
                 fmt::format("the rows of `{}` have no duration, so they fill no time", table.name));
  for (const ColumnId key : table.keys) {
    if (std::ranges::count(it.partition, key) > 0) continue;
    reject_range(scope, clause,
                 fmt::format("`when full` is for one series, but these rows can have any `{}`",
                             scope.program.columns[key].name),
                 "roll them up into a table without that key, and take its rows");
  }
  const Term covered = rows.sum(rows.level.takes_parts ? overlap_of_row(rows.inner, clause)
                                                       : duration_of_row(rows.inner, clause));
  return scope.compute(Op::less_or_equal, check_difference(scope, time->second, time->first), covered);
}

Term overlap_of_row(const Scope& scope, Span span) {
  const Table& table = scope.program.tables[scope.level->table];
  if (scope.level->asked.from == none || table.timing == Timing::instants) {
    reject_range(scope, span, fmt::format("the rows of `{}` have no `overlap` here", table.name),
                 "that is the time that a row has in the period or range of an aggregate that takes it");
  }
  scope.level->takes_parts = true;
  const auto edge = [&](Op op, ColumnId own, ColumnId asked) {
    return scope.compute(op, scope.read(own, span),
                         scope.import(scope.read(asked, span), scope.level->outer));
  };
  return check_difference(scope, edge(Op::minimum, table.end, scope.level->asked.until),
                          edge(Op::maximum, table.start, scope.level->asked.from));
}

}  // namespace tariffc::checking
