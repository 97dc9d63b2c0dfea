// What a run must read and compute to give the outputs that it was asked for.
#pragma once

#include "runtime/program/schedule.h"

namespace tariffc {

struct Output {
  TableId table = none;
  std::vector<ColumnId> columns;
  std::vector<ColumnId> checks;  ///< Those whose failures become findings.
};

class Needs {
 public:
  /// `watched` columns are computed too, but the outputs do not rest on them: no input is demanded for their
  /// sake, and no fault in what only they read ends the run.
  Needs(const Program& program, const Schedule& schedule, const std::vector<Output>& outputs,
        bool lenient = false, const std::vector<ColumnId>& watched = {});

  /// Under the versions of some epoch.
  bool needs(ColumnId column) const { return needed_[column]; }
  bool needs_table(TableId table) const { return needed_[first_table_ + table]; }

  /// The same, for the outputs alone.
  bool result_needs(ColumnId column) const { return for_result_[column]; }
  bool result_needs_table(TableId table) const { return for_result_[first_table_ + table]; }

  /// What the outputs need under the versions of one epoch: by column, and then by table.
  std::vector<bool> in_epoch(size_t epoch) const { return reach(roots_, epoch); }

  const std::vector<ColumnId>& watched() const { return watched_; }

  /// Under the versions of every epoch, so that a run cannot start without it.
  bool always_needs(ColumnId column) const { return always_[column]; }
  bool always_needs_table(TableId table) const { return always_[first_table_ + table]; }

  /// Whether rules are applied to the table's rows, rather than its being only looked up.
  bool settles(TableId table) const { return settled_[table]; }

  /// The tables that are needed, each group after those that it reads. Tables share a group if they
  /// read each other.
  const std::vector<std::vector<TableId>>& table_groups() const { return groups_; }

  /// The same tables, in the order in which their faults are reported: the inputs, and then each derived
  /// table after those that its rows rest on.
  std::vector<TableId> table_order() const;

 private:
  std::vector<bool> reach(const std::vector<int32_t>& roots, std::optional<size_t> epoch) const;
  void group_tables();

  const Program& program_;
  const Schedule& schedule_;
  int32_t first_table_;  ///< Tables are numbered after the columns.
  std::vector<int32_t> roots_;
  std::vector<ColumnId> watched_;
  std::vector<bool> needed_;
  std::vector<bool> for_result_;
  std::vector<bool> always_;
  std::vector<bool> settled_;
  std::vector<std::vector<TableId>> groups_;
};

/// The columns that must be computed for an output: its own, its table's gates, its checks, and their
/// messages' values.
std::vector<ColumnId> computed_for(const Program& program, const Schedule& schedule, const Output& output);

}  // namespace tariffc
