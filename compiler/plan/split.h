// Whether a run can be cut into parts that are computed apart, and together give the same rows.
#pragma once

#include <map>
#include <set>

#include "runtime/run/request.h"

namespace tariffc {

/// Rows fall in the same part if they agree on these keys and start in the same period.
struct Split {
  std::vector<ColumnId> keys;  ///< Of the output's table.
  std::optional<Grain> period;
};

/// What a part needs of each input table that the run reads.
struct Division {
  /// Only its own rows of these, which are told by the keys listed, in the order of the split's.
  std::map<TableId, std::vector<ColumnId>> divided;
  std::vector<TableId> whole;

  /// The checks and requirements of the tables read that one part cannot apply alone.
  std::set<ColumnId> unsplit_checks;
};

/// Divides the table that the output's rows come from, and each other that can be, unless it is in
/// `kept_whole`. Throws a `Refusal` that names the rule if some row could read a row of another part. Only
/// what the form of the rules proves is allowed, so a split that is harmless for the data can be refused.
Division divide(const Program& program, const Schedule& schedule, const Output& output, const Split& split,
                const std::set<TableId>& kept_whole = {});

}  // namespace tariffc
