// Formulas as Z3 terms. What Z3 cannot model is left as a function or value that it knows nothing
// about, so a proof of equality always holds, while a counterexample still has to be confirmed.
#pragma once

#include <z3++.h>

#include "tools/changes/scenarios.h"

namespace tariffc::audit {

/// Exact, unless it is irrational.
Rational value_in(const z3::model& model, const z3::expr& term);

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
  /// What is left as a given.
  enum class Down : uint8_t {
    to_names,       ///< Each rule, parameter and reduction.
    to_reductions,  ///< Each input of the row, and each reduction.
    to_inputs,      ///< Each input, as if every table had one row. This can only suggest a witness.
  };

  /// Below the names, the versions are those of `situation`.
  Encoding(z3::context& z3, Meanings& meanings, Down down = Down::to_names,
           const Situation* situation = nullptr);

  Symbolic of_node(Side side, NodeId id);
  z3::expr differ(const Symbolic& a, const Symbolic& b) const;
  z3::expr number(const Rational& value) const;
  /// `effort` is in Z3's own steps, so that no answer depends on the machine or its load.
  z3::solver solver(unsigned effort) const;

  std::map<std::string, Given> givens;

 private:
  Symbolic of_column(Side side, ColumnId id);
  Symbolic compute(Side side, const Node& node);
  Symbolic operate(const Node& node, const std::vector<z3::expr>& operands, const z3::expr& failed);
  Symbolic opaque(const std::string& name, const std::vector<z3::expr>& operands,
                  const z3::expr& failed) const;
  Symbolic given(const std::string& name, Side side, ColumnId id);
  Symbolic of_reduction(Side side, ColumnId id);
  std::optional<Rational> ratio_of_arguments(const std::array<std::pair<Side, ColumnId>, 2>& reductions);
  z3::expr truth(const z3::expr& condition) const;
  Symbolic present(const z3::expr& value, const z3::expr& failed) const {
    return {value, z3_.bool_val(false), failed};
  }

  z3::context& z3_;
  Meanings& meanings_;
  Down down_;
  const Situation* situation_;
  std::set<std::pair<Side, ColumnId>> open_;  ///< The reductions that are being looked into.
  std::vector<z3::expr> facts_;
  std::array<std::unordered_map<NodeId, Symbolic>, 2> nodes_;
  std::map<int64_t, std::vector<std::pair<Side, ColumnId>>>
      reductions_;  ///< By reach: one of each kind met so far.
};

}  // namespace tariffc::audit
