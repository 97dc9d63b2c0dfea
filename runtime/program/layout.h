// How a publisher's file maps to a table: a `[layouts.NAME]` section of pack.toml.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "runtime/program/types.h"
#include "runtime/time/stamp.h"

namespace tariffc {

enum class DecimalMark : uint8_t { unknown, point, comma };

/// How a file tells the two passings of the hour in which the clocks go back.
enum class RepeatedHour : uint8_t { marked, by_order, hour_25, counted };

/// What the first cell of each row of a report says that it is.
enum class RecordTypes : uint8_t {
  none,
  chdt,  ///< A comment, headings, data or the trailer.
  cid,   ///< A comment, headings or data. The next three cells name the table.
};

/// A column of a table, or one of the `aid`s.
using FieldId = int32_t;

/// Columns of a file that only help to read others.
namespace aid {
inline constexpr FieldId zone = -2;      ///< Abbreviations such as `EST` and `EDT`.
inline constexpr FieldId hour = -3;      ///< The hour of the day; the table's time is then given as a date.
inline constexpr FieldId interval = -4;  ///< The row's number within its hour; or, with no hour, its day.
inline constexpr FieldId repeated = -5;  ///< True in the second passing of a repeated hour.
inline constexpr FieldId measure = -6;   ///< Names the input whose figure the row has...
inline constexpr FieldId value = -7;     ///< ...in this column.
}  // namespace aid

/// In a pattern, the place of the value.
inline constexpr std::string_view pattern_slot = "{}";

struct Layout {
  /// A value for all the rows of a file that has no column for it.
  struct Standby {
    enum class From : uint8_t { constant, title, file_name };

    From from;
    std::string pattern;
  };

  struct Filter {
    std::string heading;
    std::vector<std::string> values;
    bool keeps;  ///< Whether the rows with those values are the ones to read, or the ones to pass over.
  };

  std::string name;  ///< Empty for the plain layout, in which headings are the columns' own names.
  int32_t table = -1;
  std::vector<std::string> files;  ///< If any, patterns of the names of the only files that it is for.
  std::map<FieldId, std::vector<std::string>> headings;  ///< The names that a field goes by.
  std::map<FieldId, size_t> occurrences;  ///< Which of several columns with one heading is meant, from 1.
  std::map<FieldId, Unit> units;          ///< What the figures are in, whatever their heading says.
  std::map<FieldId, Standby> standbys;
  std::vector<Filter> filters;
  std::optional<FieldId> across;  ///< The field whose values fill the slot in headings that are patterns.
  std::vector<std::string> absent_headings;  ///< Stand in for those of a file that has none.

  int64_t title_rows = 0;           ///< Above the rows of such a file.
  std::string footer;               ///< The start of the first line that is not read.
  std::vector<std::string> blanks;  ///< Texts that stand for no figure.
  bool is_given = false;            ///< By `--layout`.

  RecordTypes records = RecordTypes::none;
  int64_t section_number = 0;
  std::string section_name;

  DateOrder date_order = DateOrder::year_first;
  DecimalMark decimal_mark = DecimalMark::unknown;
  std::string encoding;      ///< Of text that is not UTF-8; empty if the layout does not say.
  std::optional<Zone> zone;  ///< Of the file's clock, if that is not the pack's.
  bool stamps_end = false;   ///< The file gives the end of each interval, not its start.
  bool hours_end = false;    ///< Likewise for `aid::hour`.
  RepeatedHour repeated_hour = RepeatedHour::marked;
  bool marks_stamps = false;  ///< A stamp in the repeated hour is of the first passing, unless it has a mark.
  bool has_ranges =
      false;  ///< Set for a file in which `00:00-01:00` is a range, and not a time and an offset.
  std::string zone_doubt;  ///< Set for one column of a file: why a time with no offset cannot be read.

  /// Whether the table's time is given as a date, with the rest in other columns.
  bool has_hours() const {
    return headings.contains(aid::hour) || headings.contains(aid::interval) || across == aid::hour ||
           across == aid::interval;
  }

  // For spans given by their ends alone.
  Grain restart{seconds_per_day};  ///< The first span of each such period starts with the period.
  std::optional<Grain> split;      ///< A span is cut where it crosses into another such period.
  std::optional<Grain> longest;    ///< A longer span draws a warning: a row may have been lost.

  std::string text;  ///< The settings, in a form that does not depend on their order or spelling.
};

}  // namespace tariffc
