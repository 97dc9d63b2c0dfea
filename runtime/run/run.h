// Applies a program to its inputs, on either evaluator.
#pragma once

#include <functional>

#include "runtime/execute/kernel.h"
#include "runtime/run/request.h"

namespace tariffc {

/// What the compiler lends the runtime so that it can run native code.
struct NativeEngine {
  std::function<Plan(const Program&, const Schedule&, const Needs&, const std::vector<Output>&, const Sizes&)>
      plan;
  CompileKernel compile;
};

/// Runs on the reference evaluator if there is no `native` engine. Throws a `Refusal` if the inputs
/// cannot be read; cells that cannot be computed are listed in the outcome.
Outcome run(const Program& program, const Request& request, const NativeEngine* native);

}  // namespace tariffc
