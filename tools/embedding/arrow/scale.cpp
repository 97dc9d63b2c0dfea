#include "tools/embedding/arrow/scale.h"

#include <algorithm>
#include <unordered_map>

#include "runtime/numbers/decimal.h"

namespace tariffc::arrow {
namespace {

/// A number of which every value is a whole multiple, if one is known. `Version::places` will not do: that
/// is the least to show, and promises nothing about further digits.
using Step = std::optional<Rational>;

Step join(const Step& a, const Step& b) { return a && b ? Step(common_step(*a, *b)) : std::nullopt; }

class Steps {
 public:
  explicit Steps(const Program& program) : program_(program) {}

  Step of_column(ColumnId id) {
    const Column& column = program_.columns[id];
    if (column.role == Role::reduction && column.reduction.fold != Fold::fit)
      return of_column(column.reduction.argument);
    if (column.role == Role::key) return 1;
    if (!column.has_formula()) return std::nullopt;
    Step all = 0;
    for (const Version& version : column.versions) {
      if (version.formula != none) all = join(all, of_node(version.formula));
    }
    return all;
  }

 private:
  Step of_node(NodeId id) {
    // A recurrence that comes back to itself finds nothing known.
    if (const auto [known, added] = known_.try_emplace(id); !added) return known->second;
    Step step = compute(program_.nodes[id]);
    if (step && (!to_int64(step->get_num()) || !to_int64(step->get_den()))) step.reset();
    return known_[id] = std::move(step);
  }

  Step compute(const Node& node) {
    const auto operand = [&](size_t index) { return of_node(node.operands[index]); };
    switch (node.op) {
      case Op::constant: return Rational(abs(node.constant));
      case Op::missing:
      case Op::fail: return 0;
      case Op::whole:
      case Op::date_function: return 1;
      case Op::column: return of_column(node.detail);
      case Op::negate:
      case Op::absolute: return operand(0);
      case Op::round: return operand(1);
      case Op::choose: return join(operand(1), operand(2));
      case Op::add:
      case Op::subtract:
      case Op::minimum:
      case Op::maximum: return join(operand(0), operand(1));
      case Op::multiply: return operand(0) && operand(1) ? Step(*operand(0) * *operand(1)) : std::nullopt;
      default: return std::nullopt;
    }
  }

  const Program& program_;
  std::unordered_map<NodeId, Step> known_;
};

}  // namespace

int scale_of(const Program& program, ColumnId id) {
  const Column& column = program.columns[id];
  int least = 0;
  for (const Version& version : column.versions) least = std::max(least, version.places);
  const int most = std::max(least, printed_places);
  const Step step = Steps(program).of_column(id);
  return step ? std::clamp(decimal_places(*step / column.type.unit.factor).value_or(most), least, most)
              : most;
}

}  // namespace tariffc::arrow
