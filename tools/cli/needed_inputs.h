// Which input tables and columns a result needs.
#pragma once

#include "tools/cli/options.h"

namespace tariffc::cli {

struct NeededInput {
  enum class Is : uint8_t {
    always,
    on_some_dates,
    optional,
    for_checks,  ///< The figures do not rest on it, but a check of a table that they read does.
  };
  TableId table;
  Is is;
  std::vector<ColumnId> columns;     ///< Its keys and time, and the inputs that are read.
  std::vector<ColumnId> for_checks;  ///< Those of them that only such checks read.
};

/// Under the options' choice of versions.
std::vector<NeededInput> needed_inputs(const Program& program, const std::vector<Output>& outputs,
                                       const Options& options);

/// Such as "a date, as 2013-07-01", or "MW; can be empty".
std::string what_to_write(const Program& program, const Column& column);

}  // namespace tariffc::cli
