// Finishes cells that take a square root, or read a number that has been put off, from estimates. A
// comparison or a rounding that the estimate settles is exact; any other result is put off in its turn.
#pragma once

#include <unordered_map>

#include <map>
#include "runtime/execute/plan.h"
#include "runtime/tables/context.h"

namespace tariffc {

class Estimator {
 public:
  /// What is known of a value. If anything is, it neither fails nor is out of force.
  struct Guess {
    Estimate near;
    const Rational* step = nullptr;  ///< If set, the value is exactly `count / divisor` of these.
    int64_t count = 0;
    int64_t divisor = 1;               ///< Positive.
    const SharedLazy* same = nullptr;  ///< If set, the value is that cell's.
    bool is_missing = false;

    bool is_known() const { return near.is_known(); }
    Rational exact() const { return count * *step / divisor; }
  };

  static constexpr size_t most_rows = 64;

  /// `frame` has the step's inputs, and any reductions that it carries.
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
    uint64_t round = 0;       ///< Of `start`, in which it was filled.
    bool is_counted = false;  ///< An output can be exact only if this is.
    std::array<Guess, most_rows> guesses;
  };

  /// How two counts, of the steps `left` and `right`, come together in the step of their result.
  struct Joint {
    Rational step;
    std::optional<int64_t> left_factor;
    std::optional<int64_t> right_factor;
  };

  void mark_counted(ColumnId column);
  void mark_counted_node(NodeId id);
  const Guess* evaluate(NodeId id);
  void compute(const Node& node, Tile& tile);
  void count(Op op, const Guess* left, const Guess* right, std::span<Guess> out);
  const Joint& joint_of(Op op, const Rational& left, const Rational& right);
  void read(const Vector& cells, Guess* out) const;

  const Context& context_;
  std::unordered_map<ColumnId, const Vector*> inputs_;
  std::vector<const Vector*> lazy_inputs_;
  std::unordered_map<NodeId, Tile> nodes_;
  std::unordered_map<ColumnId, Tile> columns_;
  std::map<std::tuple<Op, const Rational*, const Rational*>, Joint> joints_;
  bool has_roots_ = false;
  std::span<const RowIndex> rows_;
  size_t epoch_ = 0;
  uint64_t round_ = 0;
};

/// Writes the guesses that are exact into one vector.
class GuessWriter {
 public:
  explicit GuessWriter(Vector& cells) : cells_(cells) {}

  /// False, with nothing written, for any other, and for a quotient if the vector has no denominators.
  bool write(size_t row, const Estimator::Guess& guess);

 private:
  Vector& cells_;
  const Rational* step_ = nullptr;
  int64_t factor_ = 0;  ///< Of the vector's scale in `step_`, if that is whole.
};

}  // namespace tariffc
