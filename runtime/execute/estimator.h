// Finishes cells that take a square root, or read a number that has been put off, from estimates. A
// comparison or a rounding that the estimate settles is exact; any other result is put off in its turn.
#pragma once

#include <unordered_map>

#include "runtime/execute/plan.h"
#include "runtime/tables/context.h"

namespace tariffc {

class Estimator {
 public:
  /// What is known of a value. If anything is, it neither fails nor is out of force.
  struct Guess {
    Estimate near;
    const Rational* step = nullptr;  ///< If set, the value is exactly `count` of these.
    int64_t count = 0;
    const SharedLazy* same = nullptr;  ///< If set, the value is that cell's.
    bool is_missing = false;

    bool is_known() const { return near.is_known(); }
  };

  static constexpr size_t most_rows = 64;

  Estimator(const Context& context, const Compute& step, const Frame& frame);

  /// False if the row has neither, so that there is nothing to gain.
  bool can_help(size_t row) const;

  /// Takes up to `most_rows` rows, of one epoch. Each operation is then done for all of them in turn.
  void start(std::span<const RowIndex> rows, size_t epoch);

  /// For each of those rows. Nothing is known where it takes exact arithmetic to tell, or the cell might
  /// fail.
  const Guess* cells(ColumnId column);

 private:
  struct Tile {
    uint64_t round = 0;  ///< Of `start`, in which it was filled.
    std::array<Guess, most_rows> guesses;
  };

  const Guess* evaluate(NodeId id);
  void compute(const Node& node, Guess* out);
  void read(const Vector& cells, Guess* out) const;

  const Context& context_;
  std::unordered_map<ColumnId, const Vector*> inputs_;
  std::vector<const Vector*> lazy_inputs_;
  std::unordered_map<NodeId, Tile> nodes_;
  std::unordered_map<ColumnId, Tile> columns_;
  bool has_roots_ = false;
  std::span<const RowIndex> rows_;
  size_t epoch_ = 0;
  uint64_t round_ = 0;
};

}  // namespace tariffc
