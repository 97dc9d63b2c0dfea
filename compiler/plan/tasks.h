// A run's steps as a graph, with what has been given a stage so far, and how large the tables are thought to
// be.
#pragma once

#include "compiler/plan/uses.h"
#include "runtime/execute/budget.h"

namespace tariffc {

struct Task {
  std::optional<Work> work;  ///< Nothing for the delivery of an output.
  Uses uses;

  // The tasks that must come first, for its own table and for the other.
  std::vector<size_t> own_after;
  std::vector<size_t> inner_after;

  bool is_done = false;

  template <class Kind>
  const Kind* as() const {
    return work ? std::get_if<Kind>(&*work) : nullptr;
  }
};

class Tasks {
 public:
  /// `works` are in an order that they can be done in.
  Tasks(const Program& compiled, const Schedule& schedule, const Needs& needed,
        const std::vector<Output>& outputs, const Sizes& given, std::vector<Work> works);

  /// About how long the table would be as text.
  double size_of(TableId table) const { return table == none ? 0 : sizes_[table]; }
  bool is_large(TableId table) const {
    return size_of(table) >= 2 * static_cast<double>(sizes.budget.partition_bytes);
  }

  /// Whether a task makes a plain roll-up's rows, or one of its totals. Partitions can each do a share of
  /// that.
  bool is_roll_up(const Task& task) const;

  bool are_done(const std::vector<size_t>& some) const;

  const Program& program;
  const Needs& needs;
  const Sizes& sizes;
  std::vector<Task> all;
  std::vector<TableId> roll_ups;  ///< The plain ones that the result needs.

 private:
  double estimate(TableId id) const;
  void link();

  std::vector<double> sizes_;
};

}  // namespace tariffc
