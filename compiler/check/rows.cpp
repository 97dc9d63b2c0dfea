#include "compiler/check/rows.h"

#include <fmt/core.h>

#include "compiler/check/absence.h"
#include "compiler/check/expressions.h"
#include "compiler/check/periods.h"
#include "runtime/messages/wording.h"
#include "runtime/program/reads.h"

namespace tariffc::checking {
namespace {

/// Guards on the outer row say nothing of the rows taken, except of names that still mean the outer row.
Scope enter(const Scope& outer, Level& level) {
  Scope inner = outer.at(&level);
  inner.passes_missing = false;
  std::erase_if(inner.present, [&](const std::string& known) {
    return known.starts_with('(') || (!level.is_foreign && !inner.lets.contains(known));
  });
  return inner;
}

const Scope& require_row(const Scope& scope, Span span) {
  if (scope.table() != none)
    return scope;  // NOLINT(bugprone-return-const-ref-from-parameter): never a temporary
  scope.checker.reject(error(Code::bad_reach, "only a rule or a check can read the rows of a table")
                           .at(span)
                           .note(scope.sees_tables ? "" : "pass the value to the function as an argument"));
}

/// Keys are matched as integers, so a number must be whole.
ColumnId key_column(const Scope& scope, const Term& value) {
  const Node& node = scope.program.nodes[value.node];
  const bool is_key = node.op == Op::column && scope.program.columns[node.detail].role == Role::key;
  return scope.column_for(value.type.kind == Kind::number && !is_key ? scope.whole(value) : value);
}

}  // namespace

std::string fingerprint_of_brackets(const Expression& mention) {
  std::string text;
  for (const Expression& match : mention.parts) text += fingerprint(match);
  return text;
}

TableId resolve_table(const Scope& scope, const Word& name) {
  const TableId table = scope.checker.find_table(name);
  if (table != none) scope.checker.note_use(name.span, scope.program.tables[table].span);
  if (table != none && !scope.checker.broken.contains(name.text)) return table;
  scope.checker.reject_unknown(name, fmt::format("there is no table `{}`", name.text),
                               suggest(name.text, scope.program.table_names(), "tables"));
}

Rows::Rows(const Scope& from, Span place)
    : outer(require_row(from, place)),
      span(place),
      level{outer.table(), outer.level},
      inner(enter(outer, level)) {}

Rows::Rows(const Scope& from, Span place, const Expression& mention, bool is_look_up)
    : outer(require_row(from, place)),
      span(place),
      level{resolve_table(outer, mention.word), outer.level, true, fingerprint_of_brackets(mention)},
      inner(enter(outer, level)) {
  const Table& ours = outer.program.tables[outer.table()];
  is_provenance = is_look_up && mention.parts.empty() && ours.source == level.table &&
                  ours.derivation == Derivation::spans;
  if (is_provenance) {
    reduction = {.probe = ours.provenance, .extent = Extent::all};
    for (const ColumnId copy : ours.provenance)
      reduction.partition.push_back(outer.program.columns[copy].source);
    return;
  }
  if (const ColumnId read = outer.program.find_column(level.table, mention.second.text); read != none) {
    const Kind kind = outer.program.columns[read].type.kind;
    aggregate = kind == Kind::number    ? "sum"
                : kind == Kind::boolean ? "any"
                : kind == Kind::text    ? "same"
                                        : "max";
  }
  match_brackets(mention);
  if (is_look_up) {
    match_own_keys(mention);
  } else {
    match_outer_keys();
  }
  const bool both_have_time = table().has_time() && outer.program.tables[outer.table()].has_time();
  for (size_t i = 0; both_have_time && reduction.instant == none && i < mention.parts.size(); ++i) {
    const Expression& match = mention.parts[i];
    const ColumnId column = outer.program.find_column(level.table, match.word.text);
    if (outer.program.columns[column].role == Role::key) continue;
    outer.checker.narrowings.push_back(
        {outer.table(), level.table, match.span, none, column, reduction.probe[i]});
  }
  reduction.extent = reduction.instant != none ? Extent::holding
                     : both_have_time          ? Extent::overlapping
                                               : Extent::all;
  if (is_look_up) return;
  if (reduction.extent == Extent::overlapping) level.asked = {ours.start, ours.end};
  find_way_back();
}

Rows::Rows(const Scope& from, const Rows& others, const std::function<ColumnId(ColumnId)>& fetch)
    : outer(from),
      span(others.span),
      level{others.level.table, outer.level, true, others.level.brackets},
      inner(enter(outer, level)),
      reduction(others.reduction) {
  for (ColumnId& probe : reduction.probe) probe = fetch(probe);
  if (reduction.instant != none) reduction.instant = fetch(reduction.instant);
  for (const auto& [source, stand_in] : others.level.stand_ins) {
    Column& column = outer.program.columns[stand_in];
    if (column.role == Role::capture) column.source = fetch(source);
  }
}

void Rows::find_way_back() {
  const Table& ours = outer.program.tables[outer.table()];
  const bool lies_within = table().timing == Timing::instants ||
                           (ours.source == level.table && ours.derivation == Derivation::runs) ||
                           (table().timing == Timing::regular && ours.timing == Timing::regular &&
                            table().grain.fits_in(ours.grain));
  if (ours.has_time() && (reduction.instant != none || !lies_within)) return;
  Reduction back{.fold = Fold::first, .partition = ours.keys, .extent = Extent::one};
  if (ours.has_time()) back.instant = table().start;
  for (const ColumnId key : ours.keys) {
    const auto probe = std::ranges::find(reduction.probe, key);
    if (probe == reduction.probe.end()) return;
    back.probe.push_back(reduction.partition[probe - reduction.probe.begin()]);
  }
  level.way_back = std::move(back);
}

void Rows::reject_many(const std::string& why, const std::string& column) const {
  if (outer.program.tables[outer.table()].name.empty()) {
    outer.checker.reject(
        error(Code::ambiguous_row, fmt::format("many rows of `{}` could fit", table().name))
            .at(span)
            .note(fmt::format("say which, with `{0}[{1} = …]`, or write `expect {0}` and its rows",
                              table().name, column)));
  }
  outer.checker.reject(
      error(Code::ambiguous_row, fmt::format("many rows of `{}` could fit: {}", table().name, why))
          .at(span)
          .note(fmt::format("say which, with `{}[{} = …]`, or take them all in an aggregate such as `{}`{}",
                            table().name, column, aggregate, aggregate == "sum" ? " or `mean`" : "")));
}

void Rows::match(ColumnId column, const Term& value) {
  const Column& theirs = outer.program.columns[column];
  Term key = inner.read(column, theirs.span);
  require_alike(outer, require_present(outer, value), require_present(outer, key),
                "cannot match {0} with {1}");
  key.span = value.span;
  reduction.partition.push_back(key_column(inner, key));
  reduction.probe.push_back(key_column(outer, value));
  if (const Node& node = outer.program.nodes[value.node]; node.op == Op::column)
    level.stand_ins[node.detail] = column;
}

void Rows::match_brackets(const Expression& mention) {
  const Program& program = outer.program;
  for (const Expression& each : mention.parts) {
    if (!matched_.insert(each.word.text).second) {
      outer.checker.reject(error(Code::duplicate_name, fmt::format("`{}` is matched twice", each.word.text))
                               .at(each.word.span));
    }
    const ColumnId column = program.find_column(level.table, each.word.text);
    if (column == none) {
      outer.checker.reject_unknown(
          each.word, fmt::format("table `{}` has no column `{}`", table().name, each.word.text),
          suggest(each.word.text, program.names_of(program.identity_of(level.table)), "keys and times"));
    }
    outer.checker.note_use(each.word.span, program.columns[column].span);
    const Term value = check_against(outer, each.operands[0], program.columns[column].type);
    if (!table().has_time() || column != table().times[0]) {
      match(column, value);
      continue;
    }
    reduction.instant = outer.column_for(as_timestamp(outer, value, "the time of a look-up"));
  }
}

void Rows::match_own_keys(const Expression& mention) {
  const Program& program = outer.program;
  const bool by_other_columns = std::ranges::any_of(mention.parts, [&](const Expression& each) {
    return std::ranges::count(program.identity_of(level.table),
                              program.find_column(level.table, each.word.text)) == 0;
  });
  for (const ColumnId key : table().keys) {
    const std::string& name = program.columns[key].name;
    if (is_matched(name)) continue;
    const ColumnId ours = program.find_column(outer.table(), name);
    if (by_other_columns && (ours == none || ours == outer.owner || outer.table() == level.table)) continue;
    if (ours == none)
      reject_many(fmt::format("`{}` has no `{}` to pick one by", program.tables[outer.table()].name, name),
                  name);
    outer.checker.note_use(program.columns[ours].span, program.columns[key].span, true);
    match(key, outer.read(ours, mention.word.span));
  }
}

void Rows::match_outer_keys() {
  const Program& program = outer.program;
  for (const ColumnId key : program.tables[outer.table()].keys) {
    const std::string& name = program.columns[key].name;
    const ColumnId theirs = program.find_column(level.table, name);
    if (theirs == none || is_matched(name)) continue;
    outer.checker.note_use(program.columns[theirs].span, program.columns[key].span, true);
    match(theirs, outer.read(key, span));
  }
}

void Rows::at_one_moment(Extent extent) {
  if (is_provenance) return;
  reduction.extent = extent;
  if (!table().has_time() || reduction.instant != none) return;
  reduction.instant = outer.program.tables[outer.table()].start;
  if (reduction.instant == none)
    reject_many("there is no time here to pick one by", outer.program.columns[table().times[0]].name);
}

bool Rows::match_periods() {
  if (reduction.extent == Extent::all) return true;
  const Table& ours = outer.program.tables[outer.table()];
  const bool regular = table().timing == Timing::regular;
  const bool theirs_is_longer =
      regular && (ours.timing != Timing::regular || ours.grain.fits_in(table().grain));
  const bool ours_is_longer = ours.timing == Timing::regular && (regular ? table().grain.fits_in(ours.grain)
                                                                         : table().timing != Timing::onward);
  const bool lies_within = theirs_is_longer && ours.timing != Timing::spans;
  if (reduction.instant != none || !(ours_is_longer || lies_within)) return false;
  const Grain grain = ours_is_longer ? ours.grain : table().grain;
  reduction.partition.push_back(period_start(inner, grain, span));
  reduction.probe.push_back(period_start(outer, grain, span));
  reduction.extent = Extent::all;
  reduction.matches_time = true;
  reduction.period = grain;
  return true;
}

Term Rows::fold(Fold fold, Term value) const {
  Program& program = outer.program;
  if (filter) value = inner.choose(*filter, value, inner.missing(value.span));
  Column column{.table = outer.table(),
                .role = Role::reduction,
                .type = with_named_unit(outer.checker, value.type),
                .span = span,
                .owner = outer.owner,
                .reduction = reduction};
  Reduction& made = column.reduction;
  made.fold = fold;
  made.takes_parts = level.takes_parts;
  if (made.takes_parts && made.matches_time && table().timing == Timing::spans) {
    outer.checker.reject(
        error(Code::bad_reach, "rows that lie partly in this row cannot be put in another order")
            .at(span)
            .note("cut them at its edges first, in a table with `split every`, and take those rows whole"));
  }
  for (const NodeId node : reading_nodes(program, value.node)) {
    const Column& read = program.columns[program.nodes[node].detail];
    if (read.role == Role::capture) made.captures.push_back(read.source);
  }
  make_set(made.captures);
  // A recurrence's kernel computes the arguments of its reductions, so each must have a formula.
  made.argument = made.is_pairwise() ? none : inner.column_for(value);
  if (made.argument == none || program.columns[made.argument].role == Role::reduction)
    made.argument = inner.add_step(value);
  const Table& ours = program.tables[outer.table()];
  made.rolls_up = ours.source == level.table && program.is_plain_roll_up(outer.table()) &&
                  made.picks.empty() && made.instant == none && level.brackets.empty() &&
                  made.captures.empty() && fold <= Fold::maximum &&
                  made.extent == (ours.has_time() ? Extent::overlapping : Extent::all) &&
                  made.order.empty() && made.partition.size() == ours.keys.size();
  column.type.optional = (made.extent != Extent::one && !is_provenance) || value.type.optional;
  Term result = outer.read(outer.checker.add_column(std::move(column)), span);
  result.type.unit = value.type.unit;
  return result;
}

Term Rows::look_up(const Term& value) {
  at_one_moment(Extent::one);
  const auto absent = absence_of(inner, value);
  if (!absent) return fold(Fold::first, value);
  Term found = fold(Fold::first, value);
  outer.checker.absences[found.node] = fold(Fold::first, *absent).node;
  return found;
}

Term Rows::sum(const Term& value) const {
  return outer.coalesce(fold(Fold::sum, value), outer.constant(0, value.type, span));
}

Term Rows::count() const { return sum(inner.constant(1, number_of(), span)); }

Term check_table_read(const Scope& scope, const Expression& member) {
  const TableId table = resolve_table(require_row(scope, member.span), member.word);
  const std::string brackets = fingerprint_of_brackets(member);
  for (Level* level = scope.level; level != nullptr; level = level->outer) {
    if (level->table == table && (brackets.empty() || brackets == level->brackets)) {
      return scope.import(read_in_row(scope.at(level), member.second, member.span), level);
    }
  }
  Rows rows(scope, member.span, member, true);
  const Term value = read_in_row(rows.inner, member.second, member.span);
  const Table& ours = scope.program.tables[scope.table()];
  const Table& theirs = rows.table();
  if (rows.is_provenance) return rows.look_up(value);
  if (rows.reduction.instant == none && ours.timing == Timing::regular && theirs.timing == Timing::regular &&
      theirs.grain != ours.grain && theirs.grain.fits_in(ours.grain)) {
    const std::string text = scope.checker.source(member.span);
    const std::string all = fmt::format("{}({})", rows.aggregate, text) +
                            (rows.aggregate == "sum" ? fmt::format(" or mean({})", text) : "");
    const bool is_in_window = scope.level->outer != nullptr && !scope.level->is_foreign;
    scope.checker.report(
        warning(Code::finer_look_up, fmt::format("this reads only the first {} of each {}",
                                                 describe(theirs.grain), describe(ours.grain)))
            .at(member.span)
            .note(fmt::format("for all of them, write {}{}; if the first is meant, write first({})", all,
                              is_in_window ? " in its place" : "", text))
            .note(is_in_window ? fmt::format("`across`, `within` and `over` go over the rows of `{}`; for a "
                                             "stretch of `{}`, write `from FIRST until END`",
                                             ours.name, theirs.name)
                               : ""));
  }
  return rows.look_up(value);
}

}  // namespace tariffc::checking
