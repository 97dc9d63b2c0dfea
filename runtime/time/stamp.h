// Dates and times as text.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "runtime/time/zone.h"

namespace tariffc {

/// How to read a date that does not start with its year. `year_first` refuses it.
enum class DateOrder : uint8_t { year_first, month_first, day_first };

struct Stamp {
  WallTime time = 0;
  std::optional<int64_t> offset;
  bool has_clock = false;      ///< False for a bare date.
  std::string_view zone_name;  ///< Such as `EDT`. Part of the text that was read.
};

/// Reads a date, then perhaps a time of day, AM or PM, and an offset or the name of one. `24:00` ends the
/// day.
std::optional<Stamp> parse_stamp(std::string_view text, DateOrder order = DateOrder::year_first);

/// Reads `2013-07-01` and nothing else.
std::optional<Date> parse_date(std::string_view text);

void append_date(std::string& out, Date date);
void append_instant(std::string& out, Instant instant, int64_t offset);
std::string format_date(Date date);
std::string format_instant(Instant instant, const Zone& zone);

}  // namespace tariffc
