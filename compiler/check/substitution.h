// Copies a checked formula with other columns in the place of some that it reads.
#pragma once

#include <unordered_map>

#include "compiler/check/scope.h"

namespace tariffc::checking {

/// It goes through the columns that the compiler made, look-ups and aggregates too. What does not rest on a
/// replaced column is shared with the original.
class Substitution {
 public:
  Substitution(Checker& checker, std::unordered_map<ColumnId, ColumnId> replaced)
      : checker_(checker), columns_(std::move(replaced)) {}

  Term of(Term term);

 private:
  NodeId of_node(NodeId id);
  ColumnId of_column(ColumnId id);

  Checker& checker_;
  std::unordered_map<ColumnId, ColumnId> columns_;
  std::unordered_map<NodeId, NodeId> nodes_;
};

}  // namespace tariffc::checking
