// The meaning of each operation, on exact numbers. Constant folding and both evaluators rest on it.
#pragma once

#include <span>
#include <string>
#include <variant>

#include "runtime/program/program.h"

namespace tariffc {

/// Why an operation has no result.
struct Fault {
  Code code;
  std::string cause;
};

/// Applies an operation that needs all of its operands: `logical_not` to `approximate`.
std::variant<Rational, Fault> apply(const Program& program, const Node& node,
                                    std::span<const Rational> operands);

}  // namespace tariffc
