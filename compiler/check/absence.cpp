#include "compiler/check/absence.h"

#include <algorithm>

#include "runtime/tables/failures.h"

namespace tariffc::checking {
namespace {

using Condition = std::optional<Term>;

bool is_absence(const Program& program, NodeId id) {
  return program.nodes[id].op == Op::fail && program.complaints[program.nodes[id].detail].is_absence;
}

Condition of_node(const Scope& scope, NodeId id, Span span);

/// A value that was named outside an aggregate brings its absence along.
Condition of_capture(const Scope& scope, ColumnId source, Span span) {
  const Column& column = scope.program.columns[source];
  const Scope outer = scope.at(scope.level->outer);
  const Condition absent = column.role == Role::capture ? of_capture(outer, column.source, span)
                           : column.role == Role::step && column.name.empty()
                               ? of_node(outer, column.versions[0].formula, span)
                               : std::nullopt;
  return absent ? Condition(scope.import(*absent, outer.level)) : std::nullopt;
}

Condition compute(const Scope& scope, NodeId id, Span span) {
  const Node& node = scope.program.nodes[id];
  const Type boolean = of_kind(Kind::boolean);
  if (is_absence(scope.program, id)) return scope.constant(1, boolean, span);
  if (node.op == Op::column && scope.program.columns[node.detail].role == Role::capture)
    return of_capture(scope, scope.program.columns[node.detail].source, span);
  if (node.op == Op::fail || node.op == Op::unknown || node.op == Op::root) return std::nullopt;

  std::vector<Condition> parts;
  parts.reserve(node.operands.size());
  for (const NodeId operand : node.operands)
    parts.push_back(operand == none ? std::nullopt : of_node(scope, operand, span));
  if (node.op == Op::choose && (parts[1] || parts[2])) {
    const Term never = scope.constant(0, boolean, span);
    parts = {parts[0], scope.choose({node.operands[0], boolean, span}, parts[1].value_or(never),
                                    parts[2].value_or(never))};
  }
  Condition any;
  for (const Condition& part : parts) {
    if (part) any = any ? scope.either(*any, *part) : *part;
  }
  return any;
}

Condition of_node(const Scope& scope, NodeId id, Span span) {
  auto& known = scope.checker.absences;
  if (!known.contains(id)) {
    const Condition absent = compute(scope, id, span);
    known[id] = absent ? absent->node : none;
  }
  return known[id] == none ? std::nullopt : Condition(Term{known[id], of_kind(Kind::boolean), span});
}

/// The `x` of `coalesce(x, no value)`, or `none`.
NodeId optional_under(const Program& program, NodeId id) {
  const Node& node = program.nodes[id];
  if (node.op != Op::choose || !is_absence(program, node.operands[2])) return none;
  const Node& test = program.nodes[node.operands[0]];
  const Node* missing = test.op == Op::logical_not ? &program.nodes[test.operands[0]] : nullptr;
  const bool matches =
      missing != nullptr && missing->op == Op::is_missing && missing->operands[0] == node.operands[1];
  return matches ? node.operands[1] : none;
}

}  // namespace

Term no_value(const Scope& scope, Code code, std::string cause, Span span, const Term* shown) {
  Term failure =
      scope.fail(code,
                 std::move(cause) + std::string(advice_mark) +
                     "to say what to use then, put it in `coalesce`, or end the rule's type with `optional`",
                 span, shown);
  scope.program.complaints.back().is_absence = true;
  return failure;
}

std::optional<Term> absence_of(const Scope& scope, const Term& term) {
  return of_node(scope, term.node, term.span);
}

Term or_missing(const Scope& scope, const Term& term) {
  Term result = term;
  result.node = optional_under(scope.program, term.node);
  if (result.node == none) {
    const Condition absent = absence_of(scope, term);
    if (!absent) return term;
    result.node = scope.choose(*absent, scope.missing(term.span), term).node;
    scope.checker.absences[result.node] = none;
  }
  result.type.optional = true;
  for (Mention& each : scope.mentions == nullptr ? std::span<Mention>() : std::span(*scope.mentions)) {
    if (each.node == term.node && each.is == Mention::Is::value) each.node = result.node;
  }
  return result;
}

}  // namespace tariffc::checking
