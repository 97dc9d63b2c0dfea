#include "compiler/check/scope.h"

#include <fmt/core.h>

#include "compiler/check/constants.h"
#include "runtime/program/date_functions.h"
#include "runtime/program/reads.h"

namespace tariffc::checking {
namespace {

constexpr size_t most_nodes = 2'000'000;

}  // namespace

std::string fingerprint(const Expression& expression) {
  std::string text = expression.word.text;
  if (expression.form == Form::name && expression.parts.empty()) return text;
  text = fmt::format("({} {} {}", static_cast<int>(expression.form), text, expression.second.text);
  for (const auto* list : {&expression.operands, &expression.parts}) {
    for (const Expression& each : *list) text += " " + fingerprint(each);
  }
  return text + ")";
}

Scope Scope::at(Level* other) const {
  Scope moved = *this;
  moved.level = other;
  return moved;
}

Scope Scope::with(const Word& name, Term value) const {
  if (const auto earlier = lets.find(name.text); earlier != lets.end()) {
    checker.report_duplicate(name, earlier->second.term.span);
    throw Abandon{};
  }
  Scope extended = *this;
  // What was known of a column by this name says nothing of the new value.
  std::erase_if(extended.present, [&](const std::string& known) {
    return known == name.text || known.find(" " + name.text + " ") != std::string::npos ||
           known.find(" " + name.text + ")") != std::string::npos;
  });
  value.span = name.span;
  extended.lets[name.text] = {std::move(value), level};
  return extended;
}

Term Scope::make(Op op, Type type, Span span, const std::vector<NodeId>& operands, int32_t detail) const {
  Node node{op, {none, none, none}, detail, 0, call.known() ? call : span, owner, type.optional};
  uint16_t depth = 0;
  for (size_t i = 0; i < operands.size(); ++i) {
    node.operands[i] = operands[i];
    if (const uint8_t open = program.nodes[operands[i]].unknown_depth; open != 0) {
      node.unknown_depth = node.unknown_depth == 0 ? open : std::min(node.unknown_depth, open);
    }
    depth = std::max(depth, checker.node_depths[operands[i]]);
    if (checker.node_is_used[operands[i]]) program.nodes[operands[i]].shared = true;
    checker.node_is_used[operands[i]] = true;
  }
  if (program.nodes.size() >= most_nodes) {
    throw Refusal(
        error(Code::limit, "with its functions expanded, the pack has more than 2 million operations")
            .at(node.span));
  }
  if (depth >= deepest_formula) {
    checker.reject(
        error(Code::limit, "with its functions expanded, this formula is more than 2000 deep").at(node.span));
  }
  program.nodes.push_back(std::move(node));
  checker.node_depths.push_back(depth + 1);
  checker.node_is_used.push_back(false);
  return {static_cast<NodeId>(program.nodes.size() - 1), std::move(type), span};
}

void Scope::mention(Mention::Is is, Span span, const Term& term) const {
  if (mentions == nullptr || (level != nullptr && level->outer != nullptr) || unknown_depth > 0) return;
  Type type = with_named_unit(checker, term.type);
  mentions->push_back({is, span, term.node, std::move(type)});
}

Term Scope::constant(const Rational& value, Type type, Span span) const {
  type.optional = false;
  const auto kind = static_cast<int32_t>(type.kind);
  Term term = make(Op::constant, std::move(type), span, {}, kind);
  program.nodes[term.node].constant = value;
  return term;
}

Term Scope::read(ColumnId column, Span span) const {
  return make(Op::column, program.columns[column].type, span, {}, column);
}

Term Scope::missing(Span span) const { return make(Op::missing, {.optional = true}, span); }

Term Scope::fail(Code code, std::string cause, Span span, const Term* shown) const {
  program.complaints.push_back(
      {code, std::move(cause), shown == nullptr ? Type{} : with_named_unit(checker, shown->type)});
  return make(Op::fail, {}, span, shown == nullptr ? std::vector<NodeId>{} : std::vector{shown->node},
              static_cast<int32_t>(program.complaints.size() - 1));
}

Term Scope::choose(const Term& condition, const Term& yes, const Term& no) const {
  const bool no_leads = yes.type.kind == Kind::never || (!yes.texts.empty() && no.type.kind != Kind::never);
  Type type = no_leads ? no.type : yes.type;
  type.optional = yes.type.optional || no.type.optional;
  if (no.texts.empty() && no.type.kind == Kind::text && no.type.enumeration != type.enumeration)
    type.enumeration = none;
  Term result = make(Op::choose, type, condition.span, {condition.node, yes.node, no.node});
  const auto is_known = [](const Term& term) { return !term.texts.empty() || term.type.kind == Kind::never; };
  if (is_known(yes) && is_known(no)) {
    result.texts = yes.texts;
    for (const std::string& text : no.texts) {
      if (std::ranges::count(result.texts, text) == 0) result.texts.push_back(text);
    }
  }
  return result;
}

Term Scope::compute(Op op, const Term& a, const Term& b) const {
  Type type = a.type.kind == Kind::never ? b.type : a.type;
  if (op == Op::multiply || op == Op::divide) {
    const Dimension dimension =
        combine(a.type.unit.dimension, b.type.unit.dimension, op == Op::multiply ? 1 : -1);
    type = number_of(dimension);
    // A multiple of a quantity is still shown in that quantity's unit.
    for (const Term* each : {&b, &a}) {
      if (!dimension.empty() && each->type.unit.dimension == dimension) type.unit = each->type.unit;
    }
  }
  if (op == Op::less || op == Op::less_or_equal || op == Op::equal) type = of_kind(Kind::boolean);
  type.optional = false;
  return make(op, type, a.span.file == b.span.file && a.span < b.span ? a.span.through(b.span) : a.span,
              {a.node, b.node});
}

Term Scope::negation(const Term& condition) const {
  return make(Op::logical_not, of_kind(Kind::boolean), condition.span, {condition.node});
}

Term Scope::both(const Term& a, const Term& b) const {
  return choose(a, b, constant(0, of_kind(Kind::boolean), a.span));
}
Term Scope::either(const Term& a, const Term& b) const {
  return choose(a, constant(1, of_kind(Kind::boolean), a.span), b);
}
Term Scope::is_missing(const Term& value) const {
  return make(Op::is_missing, of_kind(Kind::boolean), value.span, {value.node});
}

Term Scope::coalesce(const Term& value, const Term& fallback) const {
  Term there = value;
  there.type.optional = false;
  return choose(negation(is_missing(value)), there, fallback);
}

Term Scope::round(const Term& value, const Term& step, Rounding mode) const {
  return make(Op::round, value.type, value.span, {value.node, step.node}, static_cast<int32_t>(mode));
}

Term Scope::whole(const Term& value) const { return make(Op::whole, number_of(), value.span, {value.node}); }

Term Scope::scaled(const Term& value, const Rational& factor) const {
  return compute(Op::multiply, value, constant(factor, number_of(), value.span));
}

Term Scope::date_function(std::string_view name, Type result, Span span,
                          const std::vector<Term>& arguments) const {
  std::vector<NodeId> operands;
  operands.reserve(arguments.size());
  for (const Term& argument : arguments) operands.push_back(argument.node);
  return make(Op::date_function, std::move(result), span, operands, find_date_function(name));
}

ColumnId Scope::add_step(const Term& term) const {
  Type type = term.type;
  type.optional = program.nodes[term.node].optional;
  return checker.add_column({.table = level->table,
                             .type = type,
                             .span = term.span,
                             .owner = owner,
                             .versions = {{.formula = term.node, .span = term.span}}});
}

ColumnId Scope::column_for(const Term& term) const {
  if (const uint8_t depth = program.nodes[term.node].unknown_depth; depth != 0)
    throw UnknownReadsRows{depth, term.span};
  for (const NodeId node : reading_nodes(program, term.node)) {
    Column& column = program.columns[program.nodes[node].detail];
    if (column.role != Role::capture) continue;
    if (level->way_back) {
      const Scope outer = at(level->outer);
      const Term value = outer.read(std::exchange(column.source, none), column.span);
      const bool is_reduction = program.columns[outer.column_for(value)].role == Role::reduction;
      column.role = Role::reduction;
      column.reduction = *level->way_back;
      column.reduction.argument = is_reduction ? outer.add_step(value) : outer.column_for(value);
      continue;
    }
    checker.reject(error(Code::bad_reach,
                         "a look-up or aggregate inside an aggregate cannot use a value of the outer row")
                       .at(program.nodes[node].span)
                       .note("give it a table that has a row for each pair, and aggregate over that"));
  }
  const Node& node = program.nodes[term.node];
  if (node.op == Op::column && program.columns[node.detail].table == level->table) return node.detail;
  return add_step(term);
}

Term Scope::import(const Term& term, Level* from) const {
  if (from == level) return term;
  Term result = term;
  if (const auto value = Constants(checker).of(term.node); value && value->is_present()) {
    if (program.nodes[term.node].op != Op::column)
      result.node = constant(value->number, term.type, term.span).node;
    return result;
  }
  const Scope outer = at(level->outer);
  const ColumnId source = outer.column_for(outer.import(term, from));
  ColumnId& stand_in = level->stand_ins.try_emplace(source, none).first->second;
  if (stand_in == none) {
    stand_in = checker.add_column({.table = level->table,
                                   .role = Role::capture,
                                   .type = program.columns[source].type,
                                   .span = term.span,
                                   .owner = owner,
                                   .source = source});
  }
  result.node = read(stand_in, term.span).node;
  return result;
}

}  // namespace tariffc::checking
