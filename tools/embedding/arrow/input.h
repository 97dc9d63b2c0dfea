// An Arrow stream as an input. Its headings are matched as a file's are, and its rows come in typed blocks.
#pragma once

#include "runtime/run/request.h"
#include "tools/embedding/arrow/abi.h"

namespace tariffc::arrow {

/// Only the stream's columns that could be among `wanted` are looked at. The input's lines are the stream's
/// rows, counted from 1, and no layout applies. The program and the stream must outlast it.
Input input_of(const Program& program, TableId table, std::vector<ColumnId> wanted, std::string name,
               ArrowArrayStream& stream);

}  // namespace tariffc::arrow
