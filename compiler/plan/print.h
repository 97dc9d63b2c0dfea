// A plan as text, for people and for tests.
#pragma once

#include "runtime/execute/plan.h"

namespace tariffc {

std::string print_plan(const Program& program, const Plan& plan);

/// Every kernel of the plan, in order.
std::vector<const Compute*> kernels_of(const Program& program, const Plan& plan);

}  // namespace tariffc
