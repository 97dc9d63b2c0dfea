// What a `BySeries` step keeps of each block, and how it puts those parts together again.
#pragma once

#include <deque>

#include "runtime/evaluate/reach.h"
#include "runtime/execute/plan.h"

namespace tariffc {

struct Block {
  /// One reduction's results for some rows of another table.
  struct Share {
    std::vector<RowIndex> rows;
    Vector results;
  };

  Frame frame;
  std::vector<Share> shares;  ///< By outward reduction.
};

/// Deals out the rows of another table to the blocks whose series they read.
class Dealer {
 public:
  Dealer(Context& context, const BySeries& step, ColumnId reduction, const Frame& outer);

  /// Safe to call from several threads, for different blocks.
  std::vector<RowIndex> rows_for(const Frame& block);

  /// Those that no block has taken.
  std::vector<RowIndex> rest() const;

  /// The results of all the blocks, in the order of the table's rows.
  Vector join(std::deque<Block>& blocks, size_t share) const;

 private:
  std::vector<ColumnId> keys_;
  Ordering ordering_;
  std::vector<uint8_t> is_dealt_;  ///< By partition.
};

}  // namespace tariffc
