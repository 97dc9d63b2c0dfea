// The rows of a file of which nothing is known yet.
#pragma once

#include "runtime/input/files/input.h"

namespace tariffc::inspect {

using Row = std::vector<std::string>;

/// One table of a file.
struct Sample {
  std::string encoding;
  bool is_unicode = true;
  char delimiter = ',';
  bool is_sheet = false;
  RecordTypes records = RecordTypes::none;
  std::string section;  ///< As a layout would name it, if the file has several.
  size_t parts = 1;     ///< The sheets or members that have these headings.

  Row titles;
  Row headings;  ///< Empty if it has none.
  Row units;
  uint64_t first_line = 1;  ///< Of the headings, or else of the rows.
  std::vector<Row> rows;    ///< All of one width.
  std::string footer;
  bool is_whole = true;  ///< False if there are more rows than were looked at.
};

/// One for each section of a report, or else just one. Throws a `Refusal` if there are no rows.
std::vector<Sample> samples_of(const Program& program, const std::vector<Input>& parts);

/// Such as `-` and `N/A`.
bool is_placeholder(std::string_view text);

bool is_figure(std::string_view text);

}  // namespace tariffc::inspect
