#include "runtime/run/requirements.h"

#include <map>

#include "runtime/program/reads.h"

namespace tariffc {
namespace {

class Gate {
 public:
  Gate(Program& program, ColumnId requirement)
      : program_(program),
        requirement_(requirement),
        table_(program.columns[requirement].table),
        beneath_(reachable(program.columns.size(), {requirement},
                           [&](ColumnId id) { return dependencies_of(program, id); })) {
    const Column& required = program.columns[requirement];
    const NodeId truth =
        add_node({.op = Op::constant, .detail = static_cast<int32_t>(Kind::boolean), .constant = 1});
    program.complaints.push_back({Code::unmet_requirement});
    const NodeId failure =
        add_node({.op = Op::fail, .detail = static_cast<int32_t>(program.complaints.size() - 1)});
    Version closed{.formula = choose(read(requirement), truth, failure)};
    for (const Version& each : required.versions)
      std::ranges::copy(each.message, std::back_inserter(closed.message));
    id = add_step(requirement, required.type, {{.formula = truth}, closed});
    program.tables[table_].gates.push_back(id);
  }

  void gate_readers() {
    for (size_t reader = 0; reader < beneath_.size(); ++reader) {
      Column& column = program_.columns[reader];
      if (column.role != Role::reduction || beneath_[reader]) continue;
      Reduction& reduction = column.reduction;
      // The bounds of a group only arrange rows: a failure there would reach every group.
      if (program_.columns[reduction.argument].table == table_ && reduction.asks != Asks::for_group)
        reduction.argument = gated(reduction.argument, reduction.fold == Fold::fit);
    }
    for (TableId derived = 0; derived < std::ssize(program_.tables); ++derived) {
      Table& table = program_.tables[derived];
      if (table.source != table_ || rests_on_rows_of(derived)) continue;
      for (ColumnId* column : {&table.filter, &table.opens, &table.closes}) {
        if (*column != none) *column = gated(*column, false);
      }
    }
  }

  ColumnId id = none;

 private:
  bool rests_on_rows_of(TableId derived) const {
    for (size_t column = 0; column < beneath_.size(); ++column) {
      for (TableId table = beneath_[column] ? program_.columns[column].table : none; table != none;
           table = program_.tables[table].source) {
        if (table == derived) return true;
      }
    }
    return false;
  }

  NodeId add_node(Node node) {
    node.owner = requirement_;
    node.span = program_.columns[requirement_].span;
    program_.nodes.push_back(std::move(node));
    return static_cast<NodeId>(program_.nodes.size() - 1);
  }

  NodeId read(ColumnId column) {
    return add_node({.op = Op::column, .detail = column, .optional = program_.columns[column].type.optional});
  }

  NodeId choose(NodeId condition, NodeId yes, NodeId no) {
    return add_node(
        {.op = Op::choose, .operands = {condition, yes, no}, .optional = program_.nodes[yes].optional});
  }

  ColumnId add_step(ColumnId owner, Type type, std::vector<Version> versions) {
    program_.columns.push_back({.table = table_,
                                .type = std::move(type),
                                .span = program_.columns[owner].span,
                                .owner = owner,
                                .versions = std::move(versions)});
    return static_cast<ColumnId>(program_.columns.size() - 1);
  }

  /// A fit takes its argument's formula apart, so there the gate goes into the choice of rows.
  ColumnId gated(ColumnId original, bool is_fit) {
    const auto [known, added] = gated_.try_emplace(original);
    if (!added) return known->second;
    const Column& column = program_.columns[original];
    Node root = is_fit ? program_.nodes[column.versions[0].formula] : Node{};
    const NodeId value = is_fit ? root.operands[0] : read(original);
    NodeId formula = choose(read(id), value, value);
    if (is_fit) {
      root.operands[0] = formula;
      formula = add_node(std::move(root));
    }
    known->second = add_step(column.owner, column.type, {{.formula = formula}});
    program_.columns.back().source = original;
    program_.columns.back().recurrence = column.recurrence;
    return known->second;
  }

  Program& program_;
  ColumnId requirement_;
  TableId table_;
  std::vector<bool> beneath_;  ///< By column: whether the requirement rests on it.
  std::map<ColumnId, ColumnId> gated_;
};

}  // namespace

ColumnId add_gate(Program& program, ColumnId requirement) {
  Gate gate(program, requirement);
  gate.gate_readers();
  return gate.id;
}

ColumnId ungated(const Program& program, ColumnId column) {
  while (program.columns[column].role == Role::step && program.columns[column].source != none)
    column = program.columns[column].source;
  return column;
}

}  // namespace tariffc
