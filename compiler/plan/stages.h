// Sorts a run's tasks into stages, each with the partitioning that lets it do the most.
#pragma once

#include "compiler/plan/tasks.h"

namespace tariffc {

/// The last is whole, and delivers every output that no other has.
std::vector<Stage> make_stages(Tasks& tasks);

}  // namespace tariffc
