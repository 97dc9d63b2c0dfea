#include "compiler/check/conditions.h"

#include <algorithm>

#include "compiler/check/scope.h"
#include "runtime/program/reads.h"

namespace tariffc::checking {
namespace {

/// The choices that lead to a node, outermost first: each condition, and what it must be.
using Path = std::vector<std::pair<NodeId, bool>>;

/// A longer path is cut short, which can only make for more warnings.
constexpr size_t longest_path = 32;

/// What is reached in two ways is taken to be reached whenever their common start is.
template <class Key, class Order>
void reach_by(std::map<Key, Path, Order>& paths, Key key, const Path& path) {
  const auto [known, added] = paths.try_emplace(key, path);
  if (!added) known->second.erase(std::ranges::mismatch(known->second, path).in1, known->second.end());
}

bool is_accounted_for(const Column& column) {
  return column.role == Role::reduction &&
         (column.reduction.asks == Asks::whether || column.reduction.asks == Asks::for_rows);
}

/// Whether a condition has a value for the row alone.
bool stands_alone(const Program& program, NodeId condition) {
  return program.nodes[condition].unknown_depth == 0 &&
         std::ranges::none_of(reading_nodes(program, condition), [&](NodeId read) {
           return program.columns[program.nodes[read].detail].role == Role::capture;
         });
}

void follow(const Program& program, NodeId formula, std::map<ColumnId, Path>& reductions) {
  // A node is made after its operands, so all its users come before it in this order.
  std::map<NodeId, Path, std::greater<>> pending{{formula, {}}};
  while (!pending.empty()) {
    const auto next = pending.extract(pending.begin());
    const Node& node = program.nodes[next.key()];
    if (node.op == Op::column && is_accounted_for(program.columns[node.detail]))
      reach_by(reductions, node.detail, next.mapped());
    for (size_t i = 0; i < node.operands.size() && node.operands[i] != none; ++i) {
      Path path = next.mapped();
      if (node.op == Op::choose && i > 0 && path.size() < longest_path)
        path.emplace_back(node.operands[0], i == 1);
      reach_by(pending, node.operands[i], path);
    }
  }
}

}  // namespace

void assign_conditions(Checker& checker) {
  Program& program = checker.program;
  std::map<ColumnId, Path> reductions;
  for (const Column& column : program.columns) {
    for (const Version& version : column.versions) {
      if (std::ranges::any_of(reading_nodes(program, version.formula), [&](NodeId read) {
            return is_accounted_for(program.columns[program.nodes[read].detail]);
          }))
        follow(program, version.formula, reductions);
    }
  }
  std::map<Path, ColumnId> made;
  for (auto& [id, path] : reductions) {
    path.erase(
        std::ranges::find_if(path, [&](const auto& choice) { return !stands_alone(program, choice.first); }),
        path.end());
    if (path.empty()) continue;
    Column& column = program.columns[id];
    const auto [known, added] = made.try_emplace(path, none);
    if (added) {
      Level level{column.table};
      const Scope scope(checker, column.owner, &level);
      Term all = scope.constant(1, of_kind(Kind::boolean), column.span);
      const bool fits =
          checker.node_depths[std::ranges::max(
                                  path, {}, [&](const auto& each) { return checker.node_depths[each.first]; })
                                  .first] +
              (2 * longest_path) <
          deepest_formula;
      for (size_t i = 0; fits && i < path.size(); ++i) {
        const Term condition{path[i].first, all.type, column.span};
        all = scope.both(all, path[i].second ? condition : scope.negation(condition));
      }
      known->second = scope.add_step(all);
    }
    column.reduction.condition = known->second;
  }
}

}  // namespace tariffc::checking
