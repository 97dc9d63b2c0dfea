// Runs one example on both evaluators, and holds the results to what it expects.
#pragma once

#include "compiler/pack.h"
#include "runtime/run/run.h"

namespace tariffc {

struct Verdict {
  Diagnostics failures;
  Diagnostics expected_errors;         ///< Of the cells that were to be `error`.
  std::vector<std::string> misprints;  ///< One line for each printed figure that is wrong as stated.
};

/// With no `native` engine, only the reference evaluator runs.
Verdict verify_example(const Program& program, const Example& example, const NativeEngine* native);

}  // namespace tariffc
