// An Arrow stream as an input. Its rows reach the ordinary reader as CSV, so that every check of a file
// applies to them too.
#pragma once

#include "runtime/run/request.h"
#include "tools/embedding/arrow/abi.h"

namespace tariffc::arrow {

/// Only the stream's columns that could be among `wanted` are looked at. The input's lines are the stream's
/// rows, counted from 1, and no layout applies. The program and the stream must outlast it.
Input input_of(const Program& program, TableId table, std::vector<ColumnId> wanted, std::string name,
               ArrowArrayStream& stream);

}  // namespace tariffc::arrow
