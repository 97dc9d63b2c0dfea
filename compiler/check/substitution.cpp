#include "compiler/check/substitution.h"

namespace tariffc::checking {

Term Substitution::of(Term term) {
  term.node = of_node(term.node);
  return term;
}

NodeId Substitution::of_node(NodeId id) {
  if (id == none) return none;
  if (const auto known = nodes_.find(id); known != nodes_.end()) return known->second;
  const Node& node = checker_.program.nodes[id];
  const int32_t detail = node.op == Op::column ? of_column(node.detail) : node.detail;
  bool differs = detail != node.detail;
  std::vector<NodeId> operands;
  for (const NodeId operand : node.operands) {
    if (operand != none) differs |= operands.emplace_back(of_node(operand)) != operand;
  }
  if (!differs) return nodes_[id] = id;
  const NodeId copy = Scope(checker_, node.owner)
                          .make(node.op, {.optional = node.optional}, node.span, operands, detail)
                          .node;
  checker_.program.nodes[copy].unknown_depth = node.unknown_depth;
  return nodes_[id] = copy;
}

ColumnId Substitution::of_column(ColumnId id) {
  if (id == none) return none;
  if (const auto known = columns_.find(id); known != columns_.end()) return known->second;
  if (!checker_.program.columns[id].name.empty() || checker_.program.columns[id].role < Role::step)
    return columns_[id] = id;
  Column copy = checker_.program.columns[id];
  bool differs = false;
  const auto replace = [&](ColumnId& read) {
    const ColumnId old = std::exchange(read, of_column(read));
    differs |= read != old;
  };
  replace(copy.source);
  Reduction::visit_reads(copy.reduction, replace);
  for (Version& version : copy.versions) {
    const NodeId old = std::exchange(version.formula, of_node(version.formula));
    differs |= version.formula != old;
  }
  if (!differs) return columns_[id] = id;
  replace(copy.reduction.expects.from);
  replace(copy.reduction.expects.until);
  return columns_[id] = checker_.add_column(std::move(copy));
}

}  // namespace tariffc::checking
