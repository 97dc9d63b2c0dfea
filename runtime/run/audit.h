// Watches a run's rows go by, on either evaluator, and says afterwards what its figures should not be trusted
// without: rows that are missing or left over, checks that fail, and rows that outlast their versions.
#pragma once

#include "runtime/completeness/evidence.h"
#include "runtime/completeness/other_checks.h"
#include "runtime/completeness/version_changes.h"
#include "runtime/run/job.h"

namespace tariffc {

class Audit {
 public:
  /// `coverage` is the reader's, which fills it in as it goes.
  Audit(Context& context, const Request& request, const Job& job,
        const std::map<TableId, Coverage>& coverage);

  /// The columns that the frames of a table must have. A plan stores them all.
  std::vector<ColumnId> columns_of(TableId table) const;

  /// Is shown every row of every table once, in frames of any size and order.
  /// Safe to call from several threads.
  void observe(const Frame& frame);

  /// `settled` is the time that the settled rows cover. `in_errors` says whether a requirement has been
  /// reported already.
  Diagnostics warnings(Period settled, const std::function<bool(ColumnId)>& in_errors);

 private:
  Diagnostics warn_of_empty_inputs() const;
  Diagnostics warn_of_unapplied_checks() const;

  Context& context_;
  const Request& request_;
  const Job& job_;
  Evidence evidence_;
  OtherChecks checks_;
  VersionChanges changes_;
};

}  // namespace tariffc
