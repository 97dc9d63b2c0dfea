// Finishes cells that take a square root, or read a number that has been put off, from estimates. A
// comparison or a rounding that the estimate settles is exact; any other result is put off in its turn.
#pragma once

#include <unordered_map>

#include "runtime/execute/plan.h"
#include "runtime/tables/context.h"

namespace tariffc {

class Estimator {
 public:
  /// What is known of a value that neither fails nor is out of force.
  struct Guess {
    Estimate near;
    const Rational* step = nullptr;  ///< If set, the value is exactly `count` of these.
    int64_t count = 0;
    const SharedLazy* same = nullptr;  ///< If set, the value is that cell's.
    bool is_missing = false;
  };

  Estimator(const Context& context, const Compute& step, const Frame& frame);

  /// False if the row has neither, so that there is nothing to gain.
  bool start(size_t row);

  /// Nothing if it takes exact arithmetic to tell, or if the cell might fail.
  std::optional<Guess> cell(ColumnId column);

 private:
  struct Input {
    const Vector* cells;
    Estimate scale;
  };

  struct Known {
    size_t row = SIZE_MAX;
    std::optional<Guess> guess;
  };

  std::optional<Guess> read(const Input& input) const;
  std::optional<Guess> evaluate(NodeId id);
  std::optional<Guess> compute(const Node& node);

  const Context& context_;
  const Frame& frame_;
  std::unordered_map<ColumnId, Input> inputs_;
  std::vector<const Vector*> lazy_inputs_;
  std::unordered_map<NodeId, Known> known_;
  bool has_roots_ = false;
  size_t row_ = 0;
  size_t epoch_ = 0;
};

}  // namespace tariffc
