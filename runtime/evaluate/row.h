// Works out formulas for one row, exactly and on demand.
#pragma once

#include <functional>
#include <optional>
#include <unordered_map>

#include "runtime/tables/context.h"

namespace tariffc {

class RowEvaluator {
 public:
  /// Gives a cell of this row, or nothing to have its formula worked out here.
  using Fetch = std::function<std::optional<Value>(ColumnId)>;

  RowEvaluator(Context& context, const Frame& frame, size_t row, Fetch fetch)
      : context_(context),
        frame_(frame),
        row_(row),
        epoch_(context.epoch_of(frame, row)),
        fetch_(std::move(fetch)) {}

  const Value& cell(ColumnId column);
  Value evaluate(NodeId id);
  size_t epoch() const { return epoch_; }

 private:
  Value compute(const Node& node);
  Value read(const Node& node);
  Value complain(const Node& node);
  Value search(const Node& node);
  Value operate(const Node& node);
  Value fail(const Node& node, Code code, std::string cause);

  Context& context_;
  const Frame& frame_;
  size_t row_;
  size_t epoch_;
  Fetch fetch_;
  std::unordered_map<ColumnId, Value> cells_;
  std::unordered_map<NodeId, Value> shared_;
  std::unordered_map<const Node*, Rational> trials_;  ///< Of the unknowns of searches under way.
};

/// The cause of failure for reading `column` where it is not in force.
std::string not_in_force_cause(const Program& program, ColumnId column);

}  // namespace tariffc
