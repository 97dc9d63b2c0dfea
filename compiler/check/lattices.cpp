#include "compiler/check/lattices.h"

namespace tariffc {
namespace {

using Known = Lattices::Known;

Known join(const Known& a, const Known& b) {
  if (!a || !b) return std::nullopt;
  return Lattice{common_step(a->step, b->step), a->is_rounded || b->is_rounded};
}

}  // namespace

Known Lattices::of_column(ColumnId id) {
  const Column& column = program_.columns[id];
  if (column.role == Role::reduction && is_linear(column.reduction.fold))
    return of_column(column.reduction.argument);
  if (column.role == Role::key && !is_for_show()) return Lattice{1};
  if (!column.has_formula()) return std::nullopt;
  Known all = Lattice{};
  for (const Version& version : column.versions) {
    if (version.formula != none) all = join(all, of_node(version.formula));
  }
  return all;
}

Known Lattices::of_node(NodeId id) {
  // The entry starts out as what a recurrence finds when it comes back to itself.
  if (const auto [known, added] = known_.try_emplace(id, is_for_show() ? Known(Lattice{}) : std::nullopt);
      !added)
    return known->second;
  Known lattice = compute(program_.nodes[id]);
  // Products can grow without end.
  if (lattice && !is_for_show() && (!to_int64(lattice->step.get_num()) || !to_int64(lattice->step.get_den())))
    lattice.reset();
  return known_[id] = std::move(lattice);
}

Known Lattices::compute(const Node& node) {
  const auto operand = [&](size_t index) { return of_node(node.operands[index]); };
  switch (node.op) {
    case Op::constant: return Lattice{abs(node.constant)};
    case Op::missing:
    case Op::fail: return Lattice{};
    case Op::column: return of_column(node.detail);
    case Op::negate:
    case Op::absolute: return operand(0);
    case Op::choose: return join(operand(1), operand(2));
    case Op::add:
    case Op::subtract:
    case Op::minimum:
    case Op::maximum: return join(operand(0), operand(1));
    case Op::round: {
      const auto step = is_for_show() ? constant_(node.operands[1]) : std::nullopt;
      const Known dated = step ? Lattice{abs(*step)} : operand(1);
      return dated ? Known(Lattice{dated->step, true}) : std::nullopt;
    }
    case Op::whole:
    case Op::date_function: return is_for_show() ? std::nullopt : Known(Lattice{1});
    case Op::multiply: {
      const Known a = is_for_show() ? std::nullopt : operand(0);
      const Known b = a ? operand(1) : std::nullopt;
      return a && b ? Known(Lattice{a->step * b->step}) : std::nullopt;
    }
    case Op::is_missing:
    case Op::logical_not:
    case Op::divide:
    case Op::less:
    case Op::less_or_equal:
    case Op::equal:
    case Op::approximate:
    case Op::unknown:
    case Op::search:
    case Op::root: break;
  }
  return std::nullopt;
}

}  // namespace tariffc
