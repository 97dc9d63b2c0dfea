// Finds a number of which all of a formula's values are whole multiples, as a cent is for rounded money.
#pragma once

#include <functional>
#include <unordered_map>

#include "runtime/program/program.h"

namespace tariffc {

struct Lattice {
  Rational step = 0;
  bool is_rounded = false;  ///< Some rounding made it so.
};

class Lattices {
 public:
  using Known = std::optional<Lattice>;

  /// For what must hold of every value.
  explicit Lattices(const Program& program) : program_(program) {}

  /// For the places that a figure shows at least. It follows only sums of, and choices among, constants and
  /// rounded values, and takes a recurrence to be as it starts. `constant` gives a node's value if that is
  /// fixed.
  Lattices(const Program& program, std::function<std::optional<Rational>(NodeId)> constant)
      : program_(program), constant_(std::move(constant)) {}

  Known of_column(ColumnId id);
  Known of_node(NodeId id);

 private:
  Known compute(const Node& node);
  bool is_for_show() const { return constant_ != nullptr; }

  const Program& program_;
  std::function<std::optional<Rational>(NodeId)> constant_;
  std::unordered_map<NodeId, Known> known_;
};

}  // namespace tariffc
