// Small inputs on which the two sides of a rule give different results.
#pragma once

#include "runtime/program/schedule.h"

namespace tariffc::audit {

/// The rows of an input table, as a file would have them.
struct Sheet {
  std::string table;
  std::vector<std::string> headings;
  std::vector<std::vector<std::string>> rows;

  std::string csv() const;
};

using NamedValues = std::vector<std::pair<std::string, std::string>>;

struct Witness {
  std::vector<Sheet> inputs;  ///< None for a parameter.
  std::array<Dating, 2> datings;
  NamedValues row;                     ///< The keys and time of a row that differs.
  NamedValues values;                  ///< Its inputs with their units, and those of any table of one row.
  std::array<std::string, 2> results;  ///< From the reference evaluator.
  std::string figure;                  ///< The new result, as an example would expect it.
};

/// Such as `--as-of 2014-01-01 --with proposal`.
std::string options_of(const Program& program, const Dating& dating);

/// The text of an example that holds `column` of the new side to its result.
std::string as_example(const Witness& witness, const Program& program, ColumnId column,
                       const std::string& name);

}  // namespace tariffc::audit
