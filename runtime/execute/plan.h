// How the batch executor computes a run: stages of steps, and the exchanges of rows between them.
#pragma once

#include <map>
#include <variant>
#include <vector>

#include "runtime/program/program.h"

namespace tariffc {

/// Reads a whole input table into memory.
struct Hold {
  TableId table;
};

/// Makes the rows of a derived table. For a plain roll-up it can fold `totals` on the way, with no sort.
struct Group {
  TableId table;
  std::vector<ColumnId> totals;
  bool makes_rows = true;  ///< If not, they are there already, and only gain the totals.
  bool is_fed = false;     ///< Every partition adds to one whole table, which is ready when the stage ends.
  size_t source = 0;       ///< Among the table's sources. The rows from a later one join those made so far.
};

/// One fused kernel. Whatever lies between its inputs and its outputs stays in registers.
struct Compute {
  TableId table = none;
  std::vector<ColumnId> inputs;  ///< The table's start comes first, if it has time.
  std::vector<ColumnId> outputs;
  /// In a recurrence, the reductions that read an output in earlier rows. Rows then run in order.
  std::vector<ColumnId> carried;
  bool is_for_pairs = false;  ///< Its rows are pairs of an outer and an inner one.
};

/// Computes a reduction. If its argument has captures, `pairs` computes that for each pair of rows.
struct Reduce {
  ColumnId column;
  Compute pairs;
  bool is_shared = false;  ///< It reads the whole of the other table, not this partition's rows of it.
};

/// Shows rows, with all their watched columns, to the run's audit.
struct Observe {
  TableId table;
};

using Work = std::variant<Hold, Group, Compute, Reduce, Observe>;

struct Step {
  Work work;

  // What nothing needs after this step.
  std::vector<ColumnId> drops;
  bool drops_ranges = false;
  bool drops_ordering = false;
};

/// How a stage divides rows into partitions. One thread takes a partition of all its tables through every
/// step.
struct Partitioning {
  enum class Is : uint8_t {
    whole,     ///< Not at all. These stages share one set of tables, which the others may read.
    in_order,  ///< Into stretches of one input table's lines.
    hashed,    ///< By `keys` and `period`.
  };

  Is is = Is::whole;
  std::map<TableId, std::vector<ColumnId>> keys;  ///< Of each table that is divided. They match by position.
  std::optional<Grain> period;                    ///< That in which a row starts.
  uint32_t partitions = 1;                        ///< If hashed.
  int line_bits = 0;                              ///< If in order: a stretch has two to the power of this.
};

struct Stage {
  Partitioning partitioning;
  TableId reads = none;  ///< If set, the partitions are that table's batches, as they are read.
  std::vector<Step> steps;
  std::vector<TableId> delivers;  ///< Outputs that are finished here. Never in a hashed stage.
};

/// Takes some columns of a table to a later stage. The first to reach a table there has its spine, and any
/// others join that by origin.
struct Exchange {
  static constexpr size_t whole_tables = SIZE_MAX;

  TableId table = none;
  std::vector<ColumnId> columns;
  size_t from = whole_tables;  ///< A stage that is divided.
  size_t to = 0;
  bool gathers = false;  ///< The columns join the whole tables, before stage `to` starts.
};

struct Plan {
  std::vector<Stage> stages;
  std::vector<Exchange> exchanges;
  std::vector<std::vector<ColumnId>> drops;  ///< By stage: of the whole tables, once it has ended.
};

/// The reduction by which a step puts rows in order; `none` if it does not.
inline ColumnId reduction_of(const Work& work) {
  if (const auto* reduce = std::get_if<Reduce>(&work)) return reduce->column;
  const auto* compute = std::get_if<Compute>(&work);
  return compute == nullptr || compute->carried.empty() ? none : compute->carried[0];
}

}  // namespace tariffc
