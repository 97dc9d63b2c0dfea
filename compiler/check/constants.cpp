#include "compiler/check/constants.h"

#include <fmt/core.h>

#include "compiler/check/definitions.h"
#include "runtime/evaluate/operations.h"

namespace tariffc::checking {

std::optional<Value> Constants::of(NodeId id) {
  if (const auto found = known_.find(id); found != known_.end()) return found->second;
  std::optional<Value> value = compute(checker_.program.nodes[id]);
  return known_[id] = std::move(value);
}

std::optional<Value> Constants::compute(const Node& node) {
  if (node.op == Op::constant) return Value::of(node.constant);
  if (node.op == Op::missing) return Value{};
  if (node.op == Op::unknown || node.op == Op::root) return std::nullopt;
  if (node.op == Op::column) {
    const Column& column = checker_.program.columns[node.detail];
    if (column.role != Role::parameter || column.is_dated()) return std::nullopt;
    define(checker_, node.detail);
    return of(column.versions[0].formula);
  }
  if (node.op == Op::fail) {
    fault = checker_.program.complaints[node.detail].cause;
    return std::nullopt;
  }
  std::vector<Rational> operands;
  for (const NodeId id : node.operands) {
    if (id == none) break;
    std::optional<Value> operand = of(id);
    if (!operand) return std::nullopt;
    if (node.op == Op::choose) return of(node.operands[operand->number != 0 ? 1 : 2]);
    if (node.op == Op::is_missing) return Value::truth(!operand->is_present());
    operands.push_back(std::move(operand->number));
  }
  auto result = apply(checker_.program, node, operands);
  if (auto* number = std::get_if<Rational>(&result)) return Value::of(std::move(*number));
  fault = std::get<Fault>(result).cause;
  return std::nullopt;
}

Rational require_constant(const Scope& scope, const Term& term, std::string_view what) {
  Constants constants(scope.checker);
  if (const auto value = constants.of(term.node); value && value->is_present()) return value->number;
  scope.checker.reject(error(Code::not_constant, fmt::format("{} must be a constant", what))
                           .at(term.span)
                           .note(constants.fault.empty()
                                     ? "it can use figures and undated parameters, but no column"
                                     : "it cannot be computed: " + constants.fault));
}

}  // namespace tariffc::checking
