// Folds the cells of a vector in machine integers, turning to GMP only for cells that need it.
#pragma once

#include <memory>

#include "runtime/tables/context.h"

namespace tariffc {

/// A fold so far. Its value is `steps` of the folder's scale, or `exact`, or for a sum both together.
struct Total {
  Int128 steps = 0;
  std::shared_ptr<const Rational> exact;
  FailureId failure = no_failure;
  bool seen = false;
  bool met_not_in_force = false;
};

/// The arithmetic of one reduction over cells of one scale.
class Folder {
 public:
  Folder(Context& context, ColumnId column, Rational scale);

  const Rational& scale() const { return scale_; }

  void add(Total& total, const Vector& cells, size_t row) const {
    if (fold_ == Fold::sum && cells.is_plain(row)) {
      total.steps += cells.values[row];
      total.seen = true;
    } else {
      merge(total, single(cells, row));
    }
  }

  Total single(const Vector& cells, size_t row) const;

  /// The total of some rows, or of the highest or lowest of them if the reduction keeps only those.
  Total over(const Vector& cells, std::vector<RowIndex> rows) const;

  /// Adds rows that come after those in `total`.
  void merge(Total& total, const Total& later) const;

  /// A total of another folder, in this one's scale.
  Total adopt(Total total, const Folder& other) const;

  /// Writes the result for one row of `outer`. `results` has this folder's scale, and starts at `first_row`.
  void store(const Total& total, Vector& results, const Frame& outer, size_t outer_row,
             size_t first_row = 0) const;

 private:
  Rational value_of(const Total& total) const;

  Context* context_;
  ColumnId column_;
  Fold fold_;
  Rational scale_;
};

}  // namespace tariffc
