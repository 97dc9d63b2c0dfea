// Makes the rows of a roll-up from batches of its source, and can fold their cells on the way.
#pragma once

#include <mutex>

#include "runtime/evaluate/group_totals.h"
#include "runtime/tables/tuple_index.h"

namespace tariffc {

/// The order of a derived table's rows: by keys and time.
std::vector<RowIndex> sorted_rows(const Context& context, const Frame& frame);

/// Throws a `Refusal` that lists the first of `failures`, if there are any.
void refuse_failures(const Context& context, const std::vector<FailureId>& failures);

class RollUp {
 public:
  /// Each of `reductions` rolls up, by a fold that takes its rows in any order.
  RollUp(Context& context, TableId table, std::vector<ColumnId> reductions = {})
      : context_(&context), table_(table), reductions_(std::move(reductions)) {}

  /// Safe to call from several threads. Each folds into groups of its own, which meet at the end.
  void add(const Frame& source);

  /// The rows, sorted by keys and time. Throws if some source row fits in no group.
  Frame finish();

 private:
  struct Groups {
    TupleIndex index;
    std::vector<GroupTotals> totals;  ///< By reduction.
    std::vector<FailureId> failures;
  };

  Groups take_groups();
  std::optional<GroupRuns> assign_each_row(const Frame& source, Groups& groups) const;
  GroupRuns assign(const Frame& source, Groups& groups) const;

  Context* context_;
  TableId table_;
  std::vector<ColumnId> reductions_;
  std::vector<Groups> idle_;
  std::mutex mutex_;
};

}  // namespace tariffc
