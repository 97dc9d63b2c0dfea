// Program to plan: which formulas fuse into one kernel, and in what order. Stages and routes follow from
// that.
#pragma once

#include "runtime/execute/budget.h"
#include "runtime/execute/plan.h"
#include "runtime/program/needs.h"

namespace tariffc {

Plan make_plan(const Program& program, const Schedule& schedule, const Needs& needs,
               const std::vector<Output>& outputs, const Sizes& sizes);

}  // namespace tariffc
