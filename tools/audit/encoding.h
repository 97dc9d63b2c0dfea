// Formulas as Z3 terms. What Z3 cannot model is left as a function or value that it knows nothing
// about, so a proof of equality always holds, while a counterexample still has to be confirmed.
#pragma once

#include <z3++.h>

#include "runtime/program/schedule.h"
#include "tools/audit/meaning.h"

namespace tariffc::audit {

struct Symbolic {
  z3::expr value;
  z3::expr missing;
  z3::expr failed;
};

/// A value of the row that the formulas are given.
struct Given {
  Symbolic cell;
  std::array<std::vector<ColumnId>, 2> columns;  ///< The columns on each side that it stands for.
};

class Encoding {
 public:
  /// With `schedules`, rules and parameters are replaced by their formulas, down to the inputs.
  /// Without, each is a given.
  Encoding(z3::context& z3, Meanings& meanings, std::array<const Schedule*, 2> schedules = {});

  Symbolic of_node(Side side, NodeId id);
  z3::expr differ(const Symbolic& a, const Symbolic& b) const;
  z3::expr number(const Rational& value) const;
  z3::solver solver(unsigned milliseconds) const;

  std::map<std::string, Given> givens;
  bool rests_on_options = false;  ///< It has put in a formula that `--with` or `--known-at` could change.

 private:
  Symbolic of_column(Side side, ColumnId id);
  Symbolic compute(Side side, const Node& node);
  Symbolic operate(const Node& node, const std::vector<z3::expr>& operands, const z3::expr& failed);
  Symbolic opaque(const std::string& name, const std::vector<z3::expr>& operands,
                  const z3::expr& failed) const;
  Symbolic given(const std::string& name, Side side, ColumnId id);
  std::string name_reduction(Side side, ColumnId id);
  z3::expr truth(const z3::expr& condition) const;
  Symbolic present(const z3::expr& value, const z3::expr& failed) const {
    return {value, z3_.bool_val(false), failed};
  }

  z3::context& z3_;
  Meanings& meanings_;
  std::array<const Schedule*, 2> schedules_;
  std::vector<z3::expr> facts_;
  std::array<std::unordered_map<NodeId, Symbolic>, 2> nodes_;
  std::map<int64_t, std::vector<std::pair<Side, ColumnId>>>
      reductions_;  ///< By reach: one of each kind met so far.
};

}  // namespace tariffc::audit
