#include "compiler/check/unknowns.h"

#include <fmt/core.h>

#include "compiler/check/calls.h"
#include "compiler/check/clauses.h"
#include "compiler/check/definitions.h"
#include "compiler/check/expressions.h"
#include "compiler/check/row_search.h"

namespace tariffc::checking {
namespace {

Term make_unknown(Scope& scope, const Term& start, int32_t index, Span span) {
  Term unknown = scope.make(Op::unknown, start.type, span, {start.node}, index);
  scope.program.nodes[unknown.node].unknown_depth = scope.unknown_depth;
  return unknown;
}

/// A fit follows slopes, which these operations do not have.
void require_smooth(const Scope& scope, NodeId id, std::set<NodeId>& seen) {
  const Node& node = scope.program.nodes[id];
  if (node.unknown_depth == 0 || node.op == Op::unknown || !seen.insert(id).second) return;
  if (node.op == Op::round || node.op == Op::whole || node.op == Op::date_function || node.op == Op::root ||
      node.op == Op::fail || node.op == Op::is_missing) {
    scope.checker.reject(
        error(Code::bad_call, "a fit's unknowns cannot pass through this")
            .at(node.span)
            .note("they can be in arithmetic, `if`, `abs`, `min`, `max`, `sqrt`, `exp` and `ln`"));
  }
  for (const NodeId operand : node.operands) {
    if (operand != none) require_smooth(scope, operand, seen);
  }
}

Term check_residual(const Scope& scope, const Expression& residual) {
  try {
    return require_kind(scope, check_expression(scope, residual), Kind::number, "`least squares`");
  } catch (const UnknownReadsRows& use) {
    scope.checker.reject(
        error(Code::bad_reach,
              "a look-up, an aggregate or a curve read from data cannot use the unknown of a fit")
            .at(use.span));
  }
}

}  // namespace

bool is_root(const Word& name) {
  return name.text == "root" || name.text == "first_root" || name.text == "last_root";
}

std::string root_usage(const std::string& name) {
  return name + "(x ^ 2 - 2 for x from 0 through 2 by 0.000001)";
}

Term check_root(const Scope& scope, const Expression& call) {
  const std::string usage = root_usage(call.word.text);
  require_arguments(scope, call, 1, 1, usage);
  require_clauses(scope, call, "for");
  if (call.parts.empty() || scope.unknown_depth > 1) {
    scope.checker.reject(call.parts.empty()
                             ? error(Code::bad_call, "a root needs a `for`, to say where to look")
                                   .at(call.span)
                                   .note("write it like " + usage)
                             : error(Code::limit, "searches are nested more than 2 deep").at(call.span));
  }
  const Expression& search = call.parts[0];
  const std::vector<Term> bounds = check_each(scope, search.operands);
  for (const Term& each : bounds) {
    require_kind(scope, each, Kind::number, "a search");
    require_alike(scope, bounds[0], each, "a search cannot mix {0} with {1}");
  }
  Scope inner = scope;
  ++inner.unknown_depth;
  const Term unknown = make_unknown(inner, bounds[0], 0, search.second.span);
  Term formula;
  try {
    formula = require_kind(inner, check_expression(inner.with(search.second, unknown), call.operands[0]),
                           Kind::number, "a search");
  } catch (const UnknownReadsRows& use) {
    if (use.depth != inner.unknown_depth) throw;
    return unroll_search(scope, call, bounds);
  }
  const Search direction = call.word.text == "root"         ? Search::bracket
                           : call.word.text == "first_root" ? Search::first
                                                            : Search::last;
  const Term range =
      scope.make(Op::search, bounds[0].type, call.span, {unknown.node, bounds[1].node, bounds[2].node});
  Term root = scope.make(Op::root, bounds[0].type, call.span, {formula.node, range.node},
                         static_cast<int32_t>(direction));
  uint8_t& depth = scope.program.nodes[root.node].unknown_depth;
  if (depth == inner.unknown_depth) depth = 0;
  return root;
}

void declare_fit(Checker& checker, const syntax::Fit& fit, TableId table) {
  for (const syntax::Field& unknown : fit.unknowns) {
    const bool declared = checker.attempt([&] {
      add_named_column(checker, table, unknown.name,
                       {.role = Role::rule,
                        .type = resolve_type(checker, unknown.type),
                        .doc = unknown.doc,
                        .versions = {{.citation = fit.citation.text, .span = fit.span, .text = fit.span}}});
    });
    if (!declared) checker.broken.insert(unknown.name.text);
  }
}

void define_fit(Checker& checker, const syntax::Fit& fit) {
  Program& program = checker.program;
  Level level{resolve_table(Scope(checker), fit.table)};
  std::vector<ColumnId> rules;
  for (const syntax::Field& unknown : fit.unknowns) {
    if (checker.broken.contains(unknown.name.text)) throw Abandon{};
    rules.push_back(program.find_column(level.table, unknown.name.text));
  }
  const Scope scope(checker, rules[0], &level);
  const Expression* other = find_other_table(scope, fit.residual);
  if (other == nullptr) {
    checker.reject(error(Code::bad_reach, "a fit runs over the rows of another table, but this names none")
                       .at(fit.residual.span));
  }
  Rows rows(scope, fit.residual.span, *other, false);
  apply_clauses(rows, fit.residual);
  Scope inner = rows.inner;
  inner.unknown_depth = 1;
  for (size_t i = 0; i < rules.size(); ++i) {
    const syntax::Field& unknown = fit.unknowns[i];
    const Term start =
        require_type(scope, check_expression(scope, unknown.value.value_or(Expression{})),
                     program.columns[rules[i]].type, "the starting value", unknown.type.word.span);
    const Term term =
        make_unknown(inner, rows.inner.import(require_kind(scope, start, Kind::number, "a fit"), &level),
                     static_cast<int32_t>(i), unknown.name.span);
    inner.lets = inner.with(unknown.name, term).lets;
    rows.reduction.unknowns.push_back(term.node);
  }
  const Term residual = check_residual(inner, fit.residual.operands[0]);
  std::set<NodeId> seen;
  require_smooth(scope, residual.node, seen);
  for (size_t i = 0; i < rules.size(); ++i) {
    if (checker.node_is_used[rows.reduction.unknowns[i]] || residual.node == rows.reduction.unknowns[i])
      continue;
    checker.reject(
        error(Code::bad_call, fmt::format("the model does not use `{}`", fit.unknowns[i].name.text))
            .at(fit.unknowns[i].name.span));
  }
  if (!rows.filter) rows.filter = inner.constant(1, of_kind(Kind::boolean), residual.span);

  // One reduction for each unknown, side by side and alike but for `from`.
  const ColumnId first = program.nodes[rows.fold(Fold::fit, residual).node].detail;
  for (size_t i = 0; i < rules.size(); ++i) {
    const ColumnId id = i == 0 ? first : checker.add_column(program.columns[first]);
    program.columns[id].reduction.from = static_cast<int64_t>(i);
    program.columns[id].type = program.columns[rules[i]].type;
    program.columns[rules[i]].versions[0].formula =
        Scope(checker, rules[i], &level).read(id, fit.residual.span).node;
  }
}

}  // namespace tariffc::checking
