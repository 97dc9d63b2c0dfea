// Makes the rows of a roll-up from batches of its source, and can fold their cells on the way.
#pragma once

#include "runtime/evaluate/total.h"
#include "runtime/tables/tuple_index.h"

namespace tariffc {

/// The order of a derived table's rows: by keys and time.
std::vector<RowIndex> sorted_rows(const Context& context, const Frame& frame);

/// Throws a `Refusal` that lists the first of `failures`, if there are any.
void refuse_failures(const Context& context, const std::vector<FailureId>& failures);

class RollUp {
 public:
  /// The groups of some rows, and a total of each reduction for each.
  struct Groups {
    TupleIndex index;
    std::vector<Folder> folders;
    std::vector<std::vector<Total>> totals;
    std::vector<FailureId> failures;
  };

  /// Each of `reductions` rolls up, by a fold that takes its rows in any order.
  RollUp(Context& context, TableId table, std::vector<ColumnId> reductions = {});

  /// Safe to call from several threads.
  Groups group(const Frame& source) const;
  void absorb(Groups groups);

  /// The rows, sorted by keys and time. Throws if some source row fits in no group.
  Frame finish();

 private:
  /// Neighbouring rows of one group.
  struct Run {
    RowIndex begin;
    RowIndex end;
    uint32_t group;
  };

  std::vector<Run> assign(const Frame& source, Groups& groups) const;

  Context* context_;
  TableId table_;
  std::vector<ColumnId> reductions_;
  Groups all_;
};

}  // namespace tariffc
