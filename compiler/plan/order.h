// Puts a stage's tasks in an order that keeps few columns of its large tables in memory at once.
#pragma once

#include "compiler/plan/trial.h"

namespace tariffc {

/// The numbers of the tasks that the trial admits.
std::vector<size_t> order_of(const Tasks& tasks, const Trial& trial);

}  // namespace tariffc
