// Puts a stage's tasks in an order that keeps few columns of its large tables in memory at once.
#pragma once

#include "compiler/plan/stage_option.h"

namespace tariffc {

/// The numbers of the tasks that the option admits.
std::vector<size_t> order_of(const Tasks& tasks, const StageOption& option);

}  // namespace tariffc
