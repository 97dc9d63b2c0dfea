// What one way of dividing a table would let a stage do: which other tables go along, and which tasks follow.
#pragma once

#include "compiler/plan/tasks.h"

namespace tariffc {

class StageOption {
 public:
  enum class How : uint8_t {
    not_here,
    local,   ///< From the rows of one partition.
    shared,  ///< From those, and the whole of the other table.
    fed,     ///< Into a whole table, from all the partitions.
  };

  /// `seed` divides one table. Unless `shares_large`, no task reads the whole of a large one.
  StageOption(const Tasks& tasks, Partitioning seed, bool shares_large);

  Partitioning partitioning;
  std::vector<How> how;  ///< By task.

 private:
  using Keys = std::vector<ColumnId>;

  /// The keys of a task's own table that match those of the other, or the other way about. Nothing unless
  /// rows that the task brings together would then be in one partition.
  std::optional<Keys> carry(const Task& task, const Keys& keys, bool to_own) const;
  std::optional<Keys> carry(const Column& column, const Keys& keys, bool to_own) const;
  std::optional<Keys> carry_to_derived(TableId id, const Keys& keys, bool to_own) const;
  bool is_aligned(const Task& task) const;

  void spread();
  bool prune(TableId seed);
  How admit(const Task& task) const;
  bool are_at_hand(const std::vector<size_t>& some) const;

  const Tasks* tasks_;
  bool shares_large_;
};

}  // namespace tariffc
