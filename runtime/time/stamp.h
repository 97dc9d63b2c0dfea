// Dates and times as text.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/time/zone.h"

namespace tariffc {

/// How to read a date that does not start with its year. `year_first` refuses it.
enum class DateOrder : uint8_t { year_first, month_first, day_first };

/// What is written after a time to tell the two passings of the hour in which the clocks go back.
enum class Mark : uint8_t {
  none,
  second,  ///< `*`, `X` or `B`.
  either,  ///< `A` or `DST`, which some publishers put on the first passing and others on the second.
};

/// Takes such a mark off the end of `text`.
Mark take_mark(std::string_view& text);

/// The two ends of `A - B` or `A to B`. Of a text that starts with a date, `A` must have a time of day too.
std::optional<std::array<std::string_view, 2>> split_range(std::string_view text);

/// Reads a time of day alone: `2`, `02:00`, `02:00:00`, `2:00 PM`, `2A:00`. It can be past 24:00.
struct ClockTime {
  int64_t seconds = 0;
  bool has_minutes = false;
  Mark mark = Mark::none;
};
std::optional<ClockTime> parse_clock(std::string_view text);

struct Stamp {
  WallTime time = 0;
  std::optional<int64_t> offset;
  bool has_clock = false;      ///< False for a bare date.
  std::string_view zone_name;  ///< Such as `EDT`. Part of the text that was read.
  Mark mark = Mark::none;
};

/// Reads a date, then perhaps a time of day, AM or PM, and an offset or the name of one. `24:00` ends the
/// day.
std::optional<Stamp> parse_stamp(std::string_view text, DateOrder order = DateOrder::year_first);

/// The same, or the start of a range.
std::optional<Stamp> stamp_in(std::string_view text, DateOrder order);

/// That, in either order of day and month.
std::optional<Stamp> any_stamp(std::string_view text);

/// Reads `2013-07-01` and nothing else.
std::optional<Date> parse_date(std::string_view text);

void append_date(std::string& out, Date date);
void append_instant(std::string& out, Instant instant, int64_t offset);
std::string format_date(Date date);
std::string format_instant(Instant instant, const Zone& zone);

}  // namespace tariffc
