// Works out formulas that need no row and no date.
#pragma once

#include <unordered_map>

#include "compiler/check/scope.h"
#include "runtime/tables/value.h"

namespace tariffc::checking {

class Constants {
 public:
  explicit Constants(Checker& checker) : checker_(checker) {}

  /// Gives a node a value from outside.
  void assume(NodeId node, const Rational& value) { known_[node] = Value::of(value); }

  /// Nothing if the node reads a column or a dated parameter, or fails.
  std::optional<Value> of(NodeId id);

  /// Why the last `of` failed; empty if it was only not constant.
  std::string fault;

 private:
  std::optional<Value> compute(const Node& node);

  Checker& checker_;
  std::unordered_map<NodeId, std::optional<Value>> known_;
};

/// `what` completes "… must be a constant".
Rational require_constant(const Scope& scope, const Term& term, std::string_view what);

}  // namespace tariffc::checking
