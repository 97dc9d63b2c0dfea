// The derivation of one cell, as the reference evaluator works it out.
#pragma once

#include "runtime/reference/reference.h"

namespace tariffc::audit {

/// A cell, or a set of rows that a cell reads.
struct Step {
  std::string name;
  std::string row;  ///< Empty if it is its parent's.
  std::string value;
  bool is_approximate = false;
  std::string version;  ///< With its citation.
  std::string source;   ///< The file and line of its rule, or of its input.
  std::string formula;
  std::string filled;  ///< The formula with its values in.
  std::vector<std::string> notes;
  std::vector<Step> steps;
  std::string citation;
  std::vector<DataPlace> lines;  ///< Of the input that it is, or of the first and last rows that it folds.
  std::set<ColumnId> read;       ///< The columns that `steps` account for.
};

/// The nodes of a formula on the branches that a row takes, in the order written.
std::vector<NodeId> nodes_taken(const Program& program, NodeId formula, RowEvaluator& evaluator);

/// `depth` is how many levels of long aggregates and recurrences to open.
Step derive(Context& context, Reference& reference, ColumnId column, size_t row, int depth);

}  // namespace tariffc::audit
