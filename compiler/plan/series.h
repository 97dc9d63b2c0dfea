// Finds the held tables whose rules never look beyond one series, and plans to take them a few series at a
// time.
#pragma once

#include "runtime/execute/plan.h"
#include "runtime/run/needs.h"

namespace tariffc {

Plan plan_by_series(const Program& program, const Schedule& schedule, const Needs& needs,
                    const std::vector<Output>& outputs, Plan plan);

}  // namespace tariffc
