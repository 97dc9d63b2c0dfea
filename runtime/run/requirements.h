// Makes whatever rests on a row that fails a requirement fail too. It does so by rewriting the program, so
// the evaluators need know nothing of requirements.
#pragma once

#include "runtime/program/program.h"

namespace tariffc {

/// The version of a gate that lets every row through, which is the one that a `Schedule` chooses.
inline constexpr int32_t open_gate = 0;

/// The version that is true where the requirement is met, and fails where it is not.
inline constexpr int32_t closed_gate = 1;

/// Gives the requirement's table a gate, and has everything that reads the table's rows pass through it, but
/// for what the requirement itself rests on.
ColumnId add_gate(Program& program, ColumnId requirement);

/// The column that `column` is a gated copy of, or itself.
ColumnId ungated(const Program& program, ColumnId column);

}  // namespace tariffc
