// The Gregorian calendar, with no time zone.
#pragma once

#include <cstdint>
#include <optional>

namespace tariffc {

using Date = int64_t;      ///< Days since 1970-01-01.
using Instant = int64_t;   ///< Seconds since 1970-01-01 00:00 UTC.
using WallTime = int64_t;  ///< Seconds since 1970-01-01 00:00 as a local clock shows them.

inline constexpr int64_t seconds_per_hour = 3600;
inline constexpr int64_t seconds_per_day = 86400;
inline constexpr Date first_date = -719162;  // 0001-01-01
inline constexpr Date last_date = 2932896;   // 9999-12-31
inline constexpr Instant dawn_of_time = (first_date - 1) * seconds_per_day;
inline constexpr Instant end_of_time = (last_date + 2) * seconds_per_day;

struct CivilDate {
  int year;
  int month;
  int day;
};

/// Division that rounds down, by a positive divisor.
constexpr int64_t floor_divide(int64_t value, int64_t divisor) {
  return (value / divisor) - (value % divisor < 0 ? 1 : 0);
}

constexpr int64_t floor_modulo(int64_t value, int64_t divisor) {
  return value - (floor_divide(value, divisor) * divisor);
}

constexpr bool is_date(int64_t value) { return value >= first_date && value <= last_date; }
constexpr bool is_instant(int64_t value) { return value >= dawn_of_time && value <= end_of_time; }
constexpr Date date_of(WallTime time) { return floor_divide(time, seconds_per_day); }

/// Monday is 1 and Sunday 7.
constexpr int weekday_of(Date date) { return static_cast<int>(floor_modulo(date + 3, 7)) + 1; }

std::optional<Date> make_date(int64_t year, int64_t month, int64_t day);
CivilDate civil_of(Date date);

/// Keeps the day of the month, or takes the month's last day if it has no such day.
std::optional<Date> add_months(Date date, int64_t months);

}  // namespace tariffc
