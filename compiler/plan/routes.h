// Takes each column from the stage that last had it to the stages that read it, and drops it after the last.
#pragma once

#include "compiler/plan/uses.h"

namespace tariffc {

Plan route(const Program& program, const Schedule& schedule, const Needs& needs,
           const std::vector<Output>& outputs, std::vector<Stage> stages);

}  // namespace tariffc
