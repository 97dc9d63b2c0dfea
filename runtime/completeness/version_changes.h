// A row is settled under the versions in force when it starts. This finds rows that last into other ones.
#pragma once

#include <deque>
#include <set>

#include "runtime/completeness/first_rows.h"
#include "runtime/program/needs.h"

namespace tariffc {

class VersionChanges {
 public:
  VersionChanges(const Context& context, const Needs& needs);

  /// Safe to call from several threads.
  void observe(const Frame& frame);

  /// A row that lasts until the next matters only as far as rows are `settled`.
  Diagnostics warnings(Period settled) const;

 private:
  /// What a table's rules read that changes when an epoch starts.
  struct Change {
    TableId table = none;
    size_t epoch = 0;
    std::set<ColumnId> columns;
    FirstRows rows;
  };

  const Context& context_;
  std::deque<Change> changes_;
};

}  // namespace tariffc
