// `diff` of two stored runs: the adjustment, and how much of it is due to the data and how much to the rules.
#pragma once

#include "tools/cli/commands.h"

namespace tariffc::cli {

Status compare_runs(const Options& options, const Console& console, Jit& jit);

}  // namespace tariffc::cli
