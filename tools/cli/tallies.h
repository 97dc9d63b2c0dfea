// The parts of a report that `diff` and `reconcile` draw alike from a comparison.
#pragma once

#include "tools/audit/comparison.h"
#include "tools/cli/reports.h"

namespace tariffc::cli {

struct TallyStyle {
  std::array<std::string, 2> sides;  ///< Such as "old" and "new".
  size_t most_rows;  ///< Of each list in the text and the page. The JSON has all that were kept.

  /// The command that explains a cell; null if there is none.
  std::function<std::string(const audit::Comparison::Difference&)> explain;
};

/// Adds the totals, the largest differences and the rows on one side only. Gives the same as JSON.
Json add_tallies(report::Document& document, const audit::Comparison& comparison, const TallyStyle& style);

}  // namespace tariffc::cli
