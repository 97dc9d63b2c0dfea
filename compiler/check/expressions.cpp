#include "compiler/check/expressions.h"

#include <fmt/core.h>

#include "compiler/check/absence.h"
#include "compiler/check/aggregates.h"
#include "compiler/check/calendars.h"
#include "compiler/check/calls.h"
#include "compiler/check/constants.h"
#include "compiler/check/curves.h"
#include "compiler/check/decide.h"
#include "compiler/check/operators.h"
#include "compiler/check/periods.h"
#include "compiler/check/rows.h"
#include "compiler/check/stretches.h"
#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/time/stamp.h"

namespace tariffc::checking {
namespace {

Term text_constant(const Scope& scope, const std::string& text, Span span) {
  Term term = scope.constant(scope.checker.text_number(text), of_kind(Kind::text), span);
  term.texts = {text};
  return term;
}

Term check_number(const Scope& scope, const Expression& expression) {
  const auto decimal = parse_decimal(expression.word.text);
  if (!decimal) {
    scope.checker.reject(
        error(Code::limit, "a figure can have 1000 digits, and an exponent up to 1000").at(expression.span));
  }
  const Unit unit =
      expression.second.empty() ? Unit{} : resolve_unit(scope.checker, expression.second, scope.variables);
  if (!expression.second.empty() && unit.name.empty() && !scope.base_units.contains(expression.second.text)) {
    scope.checker.reject(error(Code::unknown_unit, "a figure cannot be in a unit that is not known yet")
                             .at(expression.span)
                             .note("for zero in the unit of `x`, write `0 * x`"));
  }
  return scope.constant(decimal->value() * unit.factor, {Kind::number, unit}, expression.span);
}

Term check_clock(const Scope& scope, const Expression& expression) {
  const auto stamp = parse_stamp("1970-01-01 " + expression.word.text);
  if (!stamp) scope.checker.reject(error(Code::bad_time, "there is no such time of day").at(expression.span));
  return scope.constant(fraction(stamp->time, seconds_per_hour), hours(), expression.span);
}

/// The level whose columns bare names mean.
Level* level_of_names(const Scope& scope) {
  Level* level = scope.table() == none ? nullptr : scope.level;
  while (level != nullptr && level->is_foreign) level = level->outer;
  return level;
}

void note_column(const Scope& scope, TableId table, const Word& name) {
  if (const ColumnId column = scope.program.find_column(table, name.text); column != none)
    scope.checker.note_use(name.span, scope.program.columns[column].span);
}

/// An input that is required only under a condition has no value where it was rightly left empty.
Term read_column(const Scope& scope, ColumnId id, Span span) {
  Term value = scope.read(id, span);
  const auto found = scope.checker.input_conditions.find(id);
  if (found == scope.checker.input_conditions.end()) return value;
  const Column& input = scope.program.columns[id];
  Level own{input.table};
  const Expansion expansion(scope, found->second, {input.name, input.span}, span);
  const Scope row = expansion.scope.at(&own);
  const Term is_required =
      require_kind(row, check_expression(row, *found->second), Kind::boolean, "`required when`");
  const Term is_empty = scope.is_missing(value);
  value.type.optional = false;
  return scope.choose(
      is_empty,
      scope.choose(
          is_required,
          scope.fail(Code::empty_cell,
                     fmt::format("`{}` is empty, but is required when {}", input.name, input.required_when),
                     span),
          no_value(scope, Code::empty_cell,
                   fmt::format("`{}` is empty, as it may be unless {}", input.name, input.required_when),
                   span)),
      value);
}

Term read_parameter(const Scope& scope, ColumnId parameter, Span span) {
  scope.checker.note_use(span, scope.program.columns[parameter].span);
  // It takes the date of the nearest row that has one.
  for (Level* level = scope.level; level != nullptr; level = level->outer) {
    if (scope.program.tables[level->table].has_time())
      return scope.import(scope.read(parameter, span), level);
  }
  return scope.read(parameter, span);
}

[[noreturn]] void reject_name(const Scope& scope, const Word& name) {
  Checker& checker = scope.checker;
  const Program& program = scope.program;
  std::vector<std::string> names;
  names.reserve(scope.lets.size());
  for (const auto& [let, value] : scope.lets) names.push_back(let);
  if (const Level* level = level_of_names(scope)) {
    std::ranges::copy(program.names_of(program.tables[level->table].columns), std::back_inserter(names));
    names.insert(names.end(), {"duration", "calendar_days"});
  }
  checker.parameters.list(names);
  checker.calendars.list(names);
  for (const Enumeration& each : program.enumerations)
    std::ranges::copy(each.members, std::back_inserter(names));
  std::string advice = did_you_mean(name.text, names);
  static const std::map<std::string, std::string> other_words{
      {"null", "missing"}, {"none", "missing"}, {"true", "true"}, {"false", "false"}};
  if (const auto other = other_words.find(lower_case(name.text)); other != other_words.end())
    advice = fmt::format("write `{}`", other->second);
  if (name.text == "unamended") advice = "only an `amend` of a rule, parameter or check has that value";
  for (auto table = static_cast<TableId>(program.tables.size()); table-- > 0;) {
    const std::string& other = program.tables[table].name;
    if (program.find_column(table, name.text) == none && other != name.text) continue;
    if (scope.table() == none) {
      advice = "only a rule or a check can read a table";
    } else {
      advice = other == name.text
                   ? fmt::format("that is a table: name one of its columns, as in `{}.NAME`", other)
                   : fmt::format("table `{0}` has one: write `{0}.{1}`", other, name.text);
    }
    if (scope.table() != none && (table == scope.table() || table == program.tables[scope.table()].source))
      break;
  }
  checker.reject_unknown(name, fmt::format("there is no value named `{}` here", name.text), advice);
}

Term check_name(const Scope& scope, const Expression& expression) {
  Checker& checker = scope.checker;
  const Word& name = expression.word;
  const bool in_library = checker.in_library(name.span);
  if (!expression.parts.empty()) {
    checker.reject(error(Code::bad_reach, "a look-up names a column after its brackets").at(expression.span));
  }
  if (const auto let = scope.lets.find(name.text); let != scope.lets.end()) {
    Term term = let->second.term;
    checker.note_use(name.span, term.span);
    term.span = name.span;
    return scope.import(term, let->second.level);
  }
  const ColumnId* parameter = checker.parameters.find(name.text, checker.home_of(name.span));
  if (Level* level = level_of_names(scope);
      level != nullptr && (name.text != "duration" || parameter == nullptr)) {
    note_column(scope, level->table, name);
    if (const auto term = find_in_row(scope.at(level), name.text, name.span))
      return scope.import(*term, level);
  }
  if (parameter != nullptr && !checker.in_library(scope.program.columns[*parameter].span))
    return read_parameter(scope, *parameter, name.span);
  const bool is_member =
      !in_library && std::ranges::any_of(scope.program.enumerations, [&](const Enumeration& each) {
        return std::ranges::count(each.members, name.text) > 0;
      });
  if (is_member) {
    checker.note_member(name, none);
    return text_constant(scope, name.text, name.span);
  }
  if (parameter != nullptr) return read_parameter(scope, *parameter, name.span);
  if (DeclaredCalendar* calendar = checker.calendars.find(name.text, checker.home_of(name.span))) {
    checker.note_use(name.span, calendar->syntax->name.span);
    return scope.constant(build_calendar(checker, *calendar), of_kind(Kind::calendar), name.span);
  }
  if (name.text == "missing") return scope.missing(name.span);
  if (Level* level = level_of_names(scope); level != nullptr && name.text == "calendar_days")
    return scope.import(calendar_days_of_row(scope.at(level), name.span), level);
  reject_name(scope, name);
}

Term check_member(const Scope& scope, const Expression& expression) {
  const int32_t* enumeration =
      scope.checker.enumerations.find(expression.word.text, scope.checker.home_of(expression.span));
  if (enumeration == nullptr || !expression.parts.empty()) return check_table_read(scope, expression);
  scope.checker.note_use(expression.word.span, scope.checker.tree.enumerations[*enumeration].name.span);
  scope.checker.note_member(expression.second, *enumeration);
  const Term member = text_constant(scope, expression.second.text, expression.span);
  return require_type(scope, member, {Kind::text, {}, *enumeration}, "it");
}

Term check_conditional(const Scope& scope, const Expression& expression) {
  const Expression& test = expression.operands[0];
  std::array<Term, 3> terms;
  bool sound = scope.checker.attempt(
      [&] { terms[0] = require_kind(scope, check_expression(scope, test), Kind::boolean, "`if`"); });
  for (const size_t side : {1, 2}) {
    sound &= scope.checker.attempt(
        [&] { terms[side] = check_expression(assuming(scope, test, side == 1), expression.operands[side]); });
  }
  if (!sound) throw Abandon{};
  require_alike(scope, terms[1], terms[2], "`then` gives {0}, but `else` gives {1}");
  scope.mention(Mention::Is::condition, test.span, terms[0]);
  return scope.choose(terms[0], terms[1], terms[2]);
}

Term check_form(const Scope& scope, const Expression& expression) {
  const Word& word = expression.word;
  switch (expression.form) {
    case Form::number: return check_number(scope, expression);
    case Form::text: return text_constant(scope, word.text, word.span);
    case Form::truth: return scope.constant(word.text == "true" ? 1 : 0, of_kind(Kind::boolean), word.span);
    case Form::date:
      return scope.constant(check_moment(scope.checker, word, Kind::date), of_kind(Kind::date), word.span);
    case Form::timestamp:
      return scope.constant(check_moment(scope.checker, word, Kind::timestamp), of_kind(Kind::timestamp),
                            word.span);
    case Form::clock: return check_clock(scope, expression);
    case Form::name: return check_name(scope, expression);
    case Form::member: return check_member(scope, expression);
    case Form::call: return check_call(scope, expression);
    case Form::point: return check_point(scope, expression);
    case Form::among: return check_membership(scope, expression);
    case Form::operation: return check_operation(scope, expression);
    case Form::conditional: return check_conditional(scope, expression);
    case Form::let:
      return check_expression(scope.with(word, check_expression(scope, expression.operands[0])),
                              expression.operands[1]);
    default: return check_decide(scope, expression);
  }
}

}  // namespace

Term check_expression(const Scope& scope, const Expression& expression) {
  Term term = check_form(scope, expression);
  if (expression.form != Form::let) term.span = expression.span;
  const bool is_literal =
      !term.texts.empty() || term.type.kind == Kind::calendar || term.type.kind == Kind::never;
  const bool is_read =
      expression.form == Form::name || expression.form == Form::member || expression.form == Form::call;
  const bool is_shown = expression.form == Form::call
                            ? is_aggregate(scope, expression) || reads_curve(scope, expression)
                            : is_read || expression.form == Form::point;
  if (!is_literal && is_shown) scope.mention(Mention::Is::value, expression.span, term);
  if (term.type.optional && !scope.present.empty() && scope.present.contains(fingerprint(expression)))
    term.type.optional = false;
  if (!scope.passes_missing || !term.type.optional || !is_read || term.type.kind == Kind::never) return term;
  const std::string cause = "`" + scope.checker.source(expression.span) + "` is missing";
  Term lifted = scope.coalesce(term, no_value(scope, Code::empty_cell, cause, expression.span));
  lifted.span = term.span;
  return lifted;
}

std::vector<Term> check_each(const Scope& scope, std::span<const Expression> expressions) {
  std::vector<Term> terms;
  for (const Expression& each : expressions)
    scope.checker.attempt([&] { terms.push_back(check_expression(scope, each)); });
  if (terms.size() != expressions.size()) throw Abandon{};
  return terms;
}

Term check_against(const Scope& scope, const Expression& expression, const Type& hint) {
  if (hint.enumeration != none && expression.form == Form::name &&
      !scope.lets.contains(expression.word.text) &&
      std::ranges::count(scope.program.enumerations[hint.enumeration].members, expression.word.text) > 0) {
    scope.checker.note_member(expression.word, hint.enumeration);
    return text_constant(scope, expression.word.text, expression.span);
  }
  return check_expression(scope, expression);
}

Scope assuming(Scope scope, const Expression& condition, bool truth) {
  for (std::vector<std::pair<const Expression*, bool>> pending{{&condition, truth}}; !pending.empty();) {
    const auto [known, holds] = pending.back();
    pending.pop_back();
    const std::string& word = known->word.text;
    if (known->form == Form::call && word == "is_missing" && !holds && known->operands.size() == 1 &&
        scope.checker.functions.find(word, scope.checker.home_of(known->span)) == nullptr) {
      scope.present.insert(fingerprint(known->operands[0]));
    }
    if (known->form != Form::operation || (word != "not" && word != (holds ? "and" : "or"))) continue;
    for (const Expression& operand : known->operands)
      pending.emplace_back(&operand, word == "not" ? !holds : holds);
  }
  return scope;
}

std::optional<Term> find_in_row(const Scope& scope, const std::string& name, Span span) {
  if (const ColumnId column = scope.program.find_column(scope.level->table, name); column != none)
    return read_column(scope, column, span);
  return name == "duration" ? std::optional(duration_of_row(scope, span)) : std::nullopt;
}

Term read_in_row(const Scope& scope, const Word& name, Span span) {
  note_column(scope, scope.level->table, name);
  if (auto term = find_in_row(scope, name.text, span)) return std::move(*term);
  if (name.text == "calendar_days") return calendar_days_of_row(scope, span);
  if (name.text == "overlap") return overlap_of_row(scope, span);
  const Table& table = scope.program.tables[scope.level->table];
  scope.checker.reject_unknown(name, fmt::format("table `{}` has no column `{}`", table.name, name.text),
                               suggest(name.text, scope.program.names_of(table.columns), "columns"));
}

int64_t check_moment(Checker& checker, const Word& word, Kind kind) {
  const auto stamp = parse_stamp(word.text);
  if (!stamp || (kind == Kind::date && stamp->has_clock)) {
    checker.reject(error(Code::bad_time, fmt::format("{} is not a {}", word.text,
                                                     kind == Kind::date ? "date" : "date and time"))
                       .at(word.span));
  }
  if (kind == Kind::date) return date_of(stamp->time);
  if (stamp->offset) return stamp->time - *stamp->offset;
  const Readings readings = checker.program.zone.readings(stamp->time);
  if (readings.count == 1) return readings.first;
  checker.reject(error(Code::bad_time, fmt::format("{} {} in {}", word.text,
                                                   readings.count == 0 ? "never happened" : "happened twice",
                                                   checker.program.zone.name()))
                     .at(word.span)
                     .note(readings.count == 0
                               ? "the clocks went forward over it; write the time that they showed"
                               : "give the time its offset, as in 2013-11-03 01:30-08:00"));
}

}  // namespace tariffc::checking
