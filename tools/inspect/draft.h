// From a survey of a file to a layout that reads it, and to a table for it.
#pragma once

#include "tools/inspect/survey.h"

namespace tariffc::inspect {

struct Draft {
  std::string
      text;  ///< A section of pack.toml. What cannot be known is `"?"`, under a comment that starts with `?`.
  size_t questions = 0;
  int score = 0;           ///< How well the table suits the file.
  bool is_needed = false;  ///< The file would be misread without it, even if its headings fit.
  std::vector<std::string> doubts;
};

/// `is_its_own` if the table is from `draft_table`.
Draft draft_layout(const Survey& survey, const Program& program, TableId table, bool is_its_own = false);

/// The declaration of a table named `name` that has all the file's columns. `program` has the standard units.
std::string draft_table(const Survey& survey, const Program& program, const std::string& name);

}  // namespace tariffc::inspect
