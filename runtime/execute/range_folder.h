// Folds one range of cells after another, in time that does not depend on their length if they move forward.
#pragma once

#include "runtime/execute/fold_tree.h"
#include "runtime/execute/picker.h"

namespace tariffc {

class RangeFolder {
 public:
  /// `rows` are those of `cells` in order. A cell must not change once a range has reached it. If other
  /// threads fold the same cells, `shared` has what they have in common.
  RangeFolder(Context& context, ColumnId column, Picker& picker, const Vector& cells,
              std::span<const RowIndex> rows, FoldTrees* shared = nullptr);

  const Aggregator& aggregator() const { return aggregator_; }

  /// Of positions `begin` up to `end`, with the picks' counts of `outer_row`.
  Total over(RowIndex begin, RowIndex end, size_t outer_row);

 private:
  const FoldTree& tree_up_to(RowIndex end);
  Total slide(RowIndex begin, RowIndex end);

  Context& context_;
  ColumnId column_;
  const Reduction& reduction_;
  Picker& picker_;
  const Vector& cells_;
  std::span<const RowIndex> rows_;
  Aggregator aggregator_;

  bool puts_off_ = false;  ///< Totals can be too long for a cell, and what is picked is still a range.
  RowIndex reached_ = 0;   ///< By any range so far.
  FoldTrees* shared_;
  const FoldTree* shared_tree_ = nullptr;
  std::optional<FoldTree> own_tree_;

  // The last range that slid.
  std::vector<Total> older_;  ///< Entry i totals the i + 1 rows before `middle_`.
  Total newer_;               ///< From `middle_` up to `end_`.
  RowIndex begin_ = 0;
  RowIndex middle_ = 0;
  RowIndex end_ = 0;
};

}  // namespace tariffc
