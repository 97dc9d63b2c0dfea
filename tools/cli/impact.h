// What a change of rules does to real data: runs both sides of a `diff`, and compares the results.
#pragma once

#include "compiler/codegen/jit.h"
#include "tools/cli/reports.h"
#include "tools/cli/sides.h"

namespace tariffc::cli {

struct Impact {
  std::vector<report::Block> headline;  ///< What becomes of the bottom lines.
  report::Document details;             ///< A section for each table that the inputs reach.
  Json json;
  std::vector<Input> inputs;  ///< Of the new side.
};

/// Nothing if a run fails, which has then been reported.
std::optional<Impact> measure_impact(const Sides& sides, const audit::Changes& changes,
                                     const Options& options, const Console& console, Jit& jit);

}  // namespace tariffc::cli
