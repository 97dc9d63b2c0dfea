// The ways in which a run's rows read other rows, in the terms that accounting for them needs.
#pragma once

#include <map>
#include <set>

#include "runtime/completeness/footprint.h"
#include "runtime/program/needs.h"

namespace tariffc {

/// The time around a row that it reads.
struct Window {
  static constexpr int64_t endless = unbounded_rows;

  enum class Is : uint8_t {
    own_period,  ///< The row's period, or the moment in its brackets.
    around,      ///< That, with `before` and `after` more of `step`.
    everything,
  };

  Is is = Is::own_period;
  Grain step;
  int64_t before = 0;
  int64_t after = 0;
  std::optional<Grain> within;  ///< It keeps to the period that the row is in.

  auto operator<=>(const Window&) const = default;
};

/// Rows of `demand.table` read the rows of `inner` whose `partition` equals their `demand.columns`.
struct Reading {
  Projection demand;
  TableId inner = none;
  std::vector<ColumnId> partition;  ///< Without the time, which `window` stands for.
  std::vector<bool> is_constant;    ///< By `partition`: whether it is matched with a constant.
  Window window;
  Asks asks = Asks::for_rows;
  Allowance allows;
  bool refuses_gaps = false;  ///< A gap inside a series is an error already.
  bool takes_all = false;     ///< A look-up of a cost to share out, so that a row left over is never charged.
  Periods live;               ///< When the versions in force use it.

  auto operator<=>(const Reading&) const = default;
};

/// Each with the named columns, or a derived table's stand-in, that read in that way.
using ReadersByReading = std::map<Reading, std::set<ColumnId>>;

/// Those that the result rests on. A requirement's own are left out: it is there to judge them.
ReadersByReading readings_of(const Program& program, const Schedule& schedule, const Needs& needs);

/// Rows are traced back to an input table, or to one that has several sources.
inline bool is_root(const Table& table) { return table.source == none || table.is_union(); }

/// How a table's rows stand to those of the root that they come from.
struct Lineage {
  Lineage(const Program& program, TableId table);

  TableId root;
  bool is_sparse = false;    ///< Some table on the way says so.
  bool keeps_time = true;    ///< Its rows lie where those that they come from do.
  bool is_filtered = false;  ///< Some rows of the root may have none here.
  bool is_dense = true;      ///< It is the root, or has a row wherever some series of the root has.
};

/// The key of the root that `column` is or is a copy of; else `none`.
ColumnId root_key_of(const Program& program, ColumnId column);

}  // namespace tariffc
