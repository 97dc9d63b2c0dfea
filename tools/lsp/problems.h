// A pack's errors and failing examples, each at a place in a file that the user can edit.
#pragma once

#include "tools/lsp/analysis.h"

namespace tariffc::lsp {

struct Problem {
  Location place;
  Severity severity;
  Code code;
  std::string message;  ///< With its notes.
  std::vector<std::pair<Location, std::string>> related;
  std::string mend;  ///< The name to write instead, if the message suggests one.
};

Problem problem_of(const Analysis& analysis, const Diagnostic& diagnostic);

/// Runs an example on the reference evaluator. Each failure is placed in the example, not in a rule.
std::vector<Problem> problems_of(const Analysis& analysis, const Example& example);

}  // namespace tariffc::lsp
