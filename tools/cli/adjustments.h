// The tables of a resettlement's report.
#pragma once

#include <deque>

#include "tools/audit/ledger.h"
#include "tools/cli/json.h"
#include "tools/report/document.h"

namespace tariffc::cli {

/// What lies between the first of a ledger's three books and the second. The rest lies between that and the
/// third.
enum class Split : uint8_t { data_only, rules_only, data_first, rules_first, unknown };

/// Adds the conclusion, the bottom lines, and a section for each table. Gives the same as JSON, in full.
Json add_adjustments(report::Document& document, const std::deque<audit::Ledger>& ledgers, Split split,
                     bool is_same);

}  // namespace tariffc::cli
