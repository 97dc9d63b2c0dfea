// Folds the cells of a vector in machine integers, turning to GMP only for cells that need it.
#pragma once

#include <memory>

#include "runtime/numbers/quotient_sum.h"
#include "runtime/tables/context.h"

namespace tariffc {

/// A fold so far. Its value is `steps` of the aggregator's scale over `denominator`, or `exact`. For a sum it
/// is both together, and `attosteps` of 10^-18 of a step.
struct Total {
  Int128 steps = 0;
  int64_t denominator = 1;  ///< Positive, and 1 in a sum that is to take more.
  SharedLazy exact;
  int64_t attosteps = 0;  ///< Less than a step, either way.
  FailureId failure = no_failure;
  bool seen = false;
  bool met_not_in_force = false;
};

/// What a sum keeps beside its `Total`, because to add it would take GMP.
struct Terms {
  QuotientSum quotients;  ///< In steps of the aggregator's scale.
  std::vector<SharedLazy> put_off;

  bool empty() const { return quotients.size() == 0 && put_off.empty(); }
};

/// The arithmetic of one reduction over cells of one scale.
class Aggregator {
 public:
  Aggregator(Context& context, ColumnId column, Rational scale);

  const Rational& scale() const { return scale_; }

  void add(Total& total, const Vector& cells, size_t row) const { add(total, cells, row, row + 1); }

  void add(Total& total, const Vector& cells, size_t begin, size_t end) const {
    if (fold_ != Fold::sum || !cells.states.empty() || !cells.denominators.empty())
      return add_any(total, cells, begin, end);
    Int128 steps = total.steps;
    for (size_t row = begin; row < end; ++row) steps += cells.values[row];
    total.steps = steps;
    total.seen = true;
  }

  /// Whether a sum of these cells is best kept as its terms.
  bool keeps_terms(const Vector& cells) const;

  /// Whether `add` would take GMP for this cell.
  bool is_hard(const Vector& cells, size_t row) const;

  /// For a sum that keeps its terms.
  void add(Total& total, Terms& terms, const Vector& cells, size_t begin, size_t end) const;
  void add_exactly(Total& total, const QuotientSum& terms) const;

  /// Moves terms into the total, to free what they hold. Those that may be very long would take more, and
  /// stay.
  void work_out(Total& total, std::vector<SharedLazy>& terms) const;

  /// The two together, to be stored. Its value may be put off.
  Total close(Total total, Terms terms) const;

  Total single(const Vector& cells, size_t row) const;

  /// Adds rows that come after those in `total`.
  void merge(Total& total, const Total& later) const;

  /// A total of another aggregator, in this one's scale.
  Total adopt(Total total, const Aggregator& other) const;

  /// Writes the result for one row of `outer`. `results` has this aggregator's scale, and starts at
  /// `first_row`.
  void store(const Total& total, Vector& results, const Frame& outer, size_t outer_row,
             size_t first_row = 0) const;

 private:
  void add_any(Total& total, const Vector& cells, size_t begin, size_t end) const;
  Rational value_of(const Total& total) const;
  bool is_less(const Total& a, const Total& b) const;

  Context* context_;
  ColumnId column_;
  Fold fold_;
  Rational scale_;
  Estimate near_scale_;
};

}  // namespace tariffc
