#include "compiler/check/places.h"

#include "compiler/check/constants.h"
#include "runtime/numbers/decimal.h"

namespace tariffc::checking {
namespace {

/// The value is always a whole multiple of `step`. That counts for printing only if some rounding made it so.
struct Lattice {
  Rational step = 0;
  bool is_rounded = false;
};
using Known = std::optional<Lattice>;

Known join(const Known& a, const Known& b) {
  if (!a || !b) return std::nullopt;
  return Lattice{common_step(a->step, b->step), a->is_rounded || b->is_rounded};
}

class Places {
 public:
  explicit Places(Checker& checker) : program_(checker.program), constants_(checker) {}

  Known of_node(NodeId id) {
    // The entry starts out neutral, which is what a recurrence finds when it comes back to itself.
    if (const auto [known, added] = known_.try_emplace(id, Lattice{}); !added) return known->second;
    Known lattice = compute(program_.nodes[id]);
    return known_[id] = std::move(lattice);
  }

 private:
  Known of_column(const Column& column) {
    if (column.role == Role::reduction && column.reduction.fold != Fold::fit)
      return of_column(program_.columns[column.reduction.argument]);
    if (!column.has_formula()) return std::nullopt;
    Known all = Lattice{};
    for (const Version& version : column.versions) {
      if (version.formula != none) all = join(all, of_node(version.formula));
    }
    return all;
  }

  Known compute(const Node& node) {
    const auto operand = [&](size_t index) { return of_node(node.operands[index]); };
    switch (node.op) {
      case Op::constant: return Lattice{abs(node.constant)};
      case Op::missing:
      case Op::fail: return Lattice{};
      case Op::column: return of_column(program_.columns[node.detail]);
      case Op::negate:
      case Op::absolute: return operand(0);
      case Op::choose: return join(operand(1), operand(2));
      case Op::add:
      case Op::subtract:
      case Op::minimum:
      case Op::maximum: return join(operand(0), operand(1));
      case Op::round: {
        const auto step = constants_.of(node.operands[1]);
        const Known dated = step ? Lattice{abs(step->number)} : operand(1);
        return dated ? Known(Lattice{dated->step, true}) : std::nullopt;
      }
      default: return std::nullopt;
    }
  }

  const Program& program_;
  Constants constants_;
  std::unordered_map<NodeId, Known> known_;
};

}  // namespace

void assign_places(Checker& checker) {
  Places places(checker);
  for (Column& column : checker.program.columns) {
    for (Version& version : column.versions) {
      if (version.formula == none || column.type.kind != Kind::number) continue;
      const Known lattice = places.of_node(version.formula);
      if (lattice && lattice->is_rounded)
        version.places = decimal_places(lattice->step / column.type.unit.factor).value_or(0);
    }
  }
}

}  // namespace tariffc::checking
