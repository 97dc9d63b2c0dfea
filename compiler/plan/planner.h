// Program to plan: which tables stream and which are held, and which formulas fuse into one kernel.
#pragma once

#include "runtime/execute/plan.h"
#include "runtime/run/needs.h"

namespace tariffc {

Plan make_plan(const Program& program, const Schedule& schedule, const Needs& needs,
               const std::vector<Output>& outputs);

}  // namespace tariffc
