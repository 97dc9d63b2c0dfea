// What the columns of a file hold, and how its rows are told apart.
#pragma once

#include <set>

#include "tools/inspect/sample.h"

namespace tariffc::inspect {

struct FileColumn {
  enum class Holds : uint8_t {
    nothing,
    text,
    flags,
    zones,
    whole_numbers,
    figures,
    clock_times,
    dates,
    stamps
  };

  std::string heading;
  size_t occurrence = 0;  ///< Among those with its heading, if there are several.
  Holds holds = Holds::nothing;
  std::string example;
  std::set<std::string> values;  ///< The first thousand or so.
  std::set<std::string> placeholders;
  bool has_blanks = false;

  bool has_numbers() const { return holds == Holds::whole_numbers || holds == Holds::figures; }
  bool has_word(std::initializer_list<std::string_view> words) const;
};

/// How a file gives its times. The numbers are those of columns.
struct FileTime {
  std::optional<size_t> date;  ///< Or whole stamps.
  std::optional<size_t> hour;
  std::optional<size_t> interval;
  std::optional<size_t> flag;
  std::optional<size_t> zone;
  std::string title;   ///< A pattern such as `Date: {}`, if the date is there.
  std::string across;  ///< Likewise for headings, if the hours are there.
  std::vector<size_t> spread;
  bool counts_across = false;  ///< They are numbers of periods, not hours.

  std::optional<DateOrder> order;  ///< Nothing if it cannot be told.
  std::optional<bool> ends;        ///< Likewise.
  bool has_ranges = false;
  bool has_offsets = false;
  bool has_hour_25 = false;

  int64_t step = 0;  ///< The usual one, in seconds. 0 if there is just one time.
  bool is_regular = true;
  Period extent;         ///< The first and last times, as the clock shows them.
  uint64_t repeats = 0;  ///< Rows in the hour when clocks go back that have the keys and time of another.
  uint64_t gaps = 0;
  WallTime first_gap = 0;

  bool is_there() const { return date || !title.empty(); }
  bool has_clock(const std::vector<FileColumn>& columns) const {
    return hour || interval || !across.empty() || (date && columns[*date].holds == FileColumn::Holds::stamps);
  }
};

struct Survey {
  explicit Survey(Sample rows);

  bool is_for_time(size_t column) const;

  Sample sample;
  std::vector<FileColumn> columns;
  FileTime time;
  std::vector<size_t> keys;
  size_t series = 1;
  uint64_t duplicates = 0;                              ///< Rows that nothing tells from another.
  std::optional<std::pair<size_t, std::string>> total;  ///< A column, and what a row of totals has in it.
  DecimalMark decimal_mark = DecimalMark::unknown;
  bool needs_decimal_mark = false;
};

}  // namespace tariffc::inspect
