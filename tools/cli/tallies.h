// The parts of a report that `diff` and `reconcile` draw alike from a comparison.
#pragma once

#include "tools/audit/comparison.h"
#include "tools/cli/reports.h"

namespace tariffc::cli {

struct TallyStyle {
  std::array<std::string, 2> sides;  ///< Such as "old" and "new".
  size_t most_rows;  ///< Of each list in the text and the page. The JSON has all that were kept.

  std::vector<report::Block> after_totals;

  /// The command that explains a cell; null if there is none.
  std::function<std::string(const audit::Comparison::Difference&)> explain;
};

/// Both values and their difference. `only_side` is for a row that the other side lacks.
std::array<report::Cell, 3> cells_of(const audit::Comparison& comparison, const std::array<Value, 2>& values,
                                     size_t column, std::optional<size_t> only_side = {});

/// The first rows of a grid under a title, unless it has none.
void add_grid(report::Document& document, const std::string& title, report::Grid grid, size_t most_rows);

/// Adds the totals, the largest differences and the rows on one side only. Gives the same as JSON.
Json add_tallies(report::Document& document, const audit::Comparison& comparison, const TallyStyle& style);

}  // namespace tariffc::cli
