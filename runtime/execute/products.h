// The products of ranges of cells. A long one has too many digits for a cell, so it is estimated and put off.
#pragma once

#include <memory>

#include "runtime/tables/context.h"

namespace tariffc {

class Products {
 public:
  Products(Context& context, Vector factors);

  const Vector& factors() const;

  /// Of the factors from `begin` up to `end`. `results` has their scale. False, with nothing stored, if one
  /// of them has failed or is not in force.
  bool store(RowIndex begin, RowIndex end, Vector& results, size_t row) const;

 private:
  class Exact;

  bool store_short(RowIndex begin, RowIndex end, Vector& results, size_t row) const;

  std::shared_ptr<Exact> exact_;  ///< Shared with the cells that are put off.
  std::optional<int64_t> scale_numerator_;
  std::optional<int64_t> scale_denominator_;
  std::vector<Estimate> tree_;

  // Of the factors before each.
  std::vector<RowIndex> values_;
  std::vector<RowIndex> faults_;
};

}  // namespace tariffc
