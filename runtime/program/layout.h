// How a publisher's file maps to a table: a `[layouts.NAME]` section of pack.toml.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "runtime/time/stamp.h"

namespace tariffc {

enum class DecimalMark : uint8_t { unknown, point, comma };

struct Layout {
  std::string name;  ///< Empty for the plain layout, in which headings are the columns' own names.
  int32_t table = -1;
  std::map<int32_t, std::vector<std::string>> headings;  ///< The names that a column goes by.
  DateOrder date_order = DateOrder::year_first;
  DecimalMark decimal_mark = DecimalMark::unknown;
  std::string encoding;     ///< Of text that is not UTF-8; empty if the layout does not say.
  bool stamps_end = false;  ///< The file gives the end of each interval, not its start.
  bool repeated_hour_by_order = false;
  std::string zone_heading;  ///< A column of abbreviations such as `EST` and `EDT`.

  // For spans given by their ends alone.
  Grain restart{seconds_per_day};  ///< The first span of each such period starts with the period.
  std::optional<Grain> split;      ///< A span is cut where it crosses into another such period.
  std::optional<Grain> longest;    ///< A longer span draws a warning: a row may have been lost.
};

}  // namespace tariffc
