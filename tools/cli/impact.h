// What a change of rules does to real data: runs both sides of a `diff`, and compares the results.
#pragma once

#include "compiler/codegen/jit.h"
#include "tools/cli/reports.h"
#include "tools/cli/sides.h"

namespace tariffc::cli {

/// Adds a section for each table that the inputs reach. Nothing if a run fails, which has then been reported.
std::optional<Json> add_impact(report::Document& document, const Sides& sides, const audit::Changes& changes,
                               const Options& options, const Console& console, Jit& jit);

}  // namespace tariffc::cli
