// Sorts a run's tasks into stages, each with the partitioning that lets it do the most.
#pragma once

#include "compiler/plan/tasks.h"

namespace tariffc {

/// Outputs that are not delivered in order from partitions are delivered whole, by the last.
std::vector<Stage> make_stages(Tasks& tasks);

}  // namespace tariffc
