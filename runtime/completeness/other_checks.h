// The checks of tables that a result reads, but that were not asked for. They give warnings, not findings.
#pragma once

#include <deque>

#include "runtime/completeness/first_rows.h"

namespace tariffc {

class OtherChecks {
 public:
  OtherChecks(const Context& context, const std::vector<ColumnId>& checks);

  /// The frame has the checks of its table, and their messages' values. Safe to call from several threads.
  void observe(const Frame& frame);

  /// A requirement among `in_errors` has been reported already.
  Diagnostics warnings(const std::function<bool(ColumnId)>& in_errors) const;

 private:
  struct Tally {
    ColumnId check = none;
    FirstRows failing;
    FirstRows uncomputed;
  };

  const Context& context_;
  std::deque<Tally> tallies_;
};

}  // namespace tariffc
