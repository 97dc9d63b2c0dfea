// The functions of dates that need the time zone or a calendar. The checker, both evaluators and
// native code all take them from this one list.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "runtime/program/program.h"
#include "runtime/time/zone.h"

namespace tariffc {

/// What a date function takes or gives. `seconds` is a length of time in the language.
enum class DateArgument : uint8_t { date, timestamp, count, seconds, boolean, calendar };

/// What a date function gives when it has no answer.
inline constexpr int64_t no_answer = INT64_MIN;

/// Every answer lies within this distance of zero.
inline constexpr int64_t largest_answer = end_of_time;

struct DateFunction {
  std::string_view name;  ///< Starts with a space if rule files cannot call it by name.
  std::vector<DateArgument> parameters;
  DateArgument result;
  int64_t (*call)(const Program*, int64_t, int64_t, int64_t);
  std::string_view refusal;  ///< Why it may have no answer.
};

std::span<const DateFunction> date_functions();

/// A grain is passed as two constants: its length, which is negative if in months, and its offset.
inline int64_t length_of(Grain grain) { return grain.seconds - grain.months; }
inline Grain grain_of(int64_t length, int64_t offset) {
  return length > 0 ? Grain{length, 0, offset} : Grain{0, -length, offset};
}

/// The index in `date_functions`, or `none`.
int32_t find_date_function(std::string_view name);

}  // namespace tariffc
