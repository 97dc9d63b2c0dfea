// The tables of one partition, or all the whole ones, and the steps that work on them.
#pragma once

#include "runtime/execute/fold_tree.h"
#include "runtime/execute/kernels.h"
#include "runtime/execute/ranges.h"

namespace tariffc {

class Workspace {
 public:
  /// `shared` has the whole tables.
  Workspace(Context& context, Kernels& kernels, Workspace* shared, Portion portion)
      : context_(context), kernels_(kernels), shared_(shared), portion_(portion) {}

  void perform(const Compute& step);
  void perform(const Reduce& step);

  /// Frees what nothing needs after `step`.
  void tidy(const Step& step);
  void drop(const std::vector<ColumnId>& columns);
  void drop_orderings();

  std::map<TableId, HeldTable> tables;

 private:
  Context& context_;
  Kernels& kernels_;
  Workspace* shared_;
  Portion portion_;
  Orderings orderings_{Ordering::Sorting::quick};
  KnownRanges ranges_;
  FoldTrees trees_;
};

}  // namespace tariffc
