#include "runtime/program/date_functions.h"

#include <algorithm>

namespace tariffc {
namespace {

using enum DateArgument;
using P = const Program*;
using N = int64_t;

constexpr std::string_view outside_years = "the date is outside the years 1 to 9999";
constexpr std::string_view outside_calendar = "calendars cover the years 1970 to 2099";

template <class T>
N answer(std::optional<T> value) {
  return value ? static_cast<N>(*value) : no_answer;
}

N valid_date(N date) { return is_date(date) ? date : no_answer; }

N local_time(P program, N date, N time, N /*unused*/) {
  if (!is_date(date) || time < 0 || time > seconds_per_day) return no_answer;
  const Readings readings = program->zone.readings((date * seconds_per_day) + time);
  return readings.count == 0 && time % seconds_per_day != 0 ? no_answer : readings.first;
}

N shift_months(P program, N instant, N months, N /*unused*/) {
  if (!is_instant(instant)) return no_answer;
  const WallTime time = program->zone.wall_time(instant);
  const auto date = add_months(date_of(time), months);
  if (!date) return no_answer;
  const WallTime shifted = (*date * seconds_per_day) + floor_modulo(time, seconds_per_day);
  const Readings readings = program->zone.readings(shifted);
  // In a repeated hour, the offset stays as it was.
  return shifted - readings.last == time - instant ? readings.last : readings.first;
}

template <Instant Period::* edge>
N period_edge(P program, N instant, N length, N offset) {
  return is_instant(instant) ? program->zone.period_at(instant, grain_of(length, offset)).*edge : no_answer;
}

/// Native code also makes calls for rows that it will discard, so no argument can be trusted.
template <class Question>
N ask(P program, N calendar, Question question) {
  if (calendar < 0 || calendar >= std::ssize(program->calendars)) return no_answer;
  return answer(question(program->calendars[calendar]));
}

}  // namespace

std::span<const DateFunction> date_functions() {
  static const std::vector<DateFunction> functions{
      {"date_of",
       {timestamp},
       date,
       [](P p, N t, N, N) { return is_instant(t) ? valid_date(p->zone.date_at(t)) : no_answer; },
       outside_years},
      {"time_of_day",
       {timestamp},
       seconds,
       [](P p, N t, N, N) {
         return is_instant(t) ? floor_modulo(p->zone.wall_time(t), seconds_per_day) : no_answer;
       },
       outside_years},
      {"local_time", {date, seconds}, timestamp, local_time, "the clock does not show that time on that day"},
      {"make_date",
       {count, count, count},
       date,
       [](P, N y, N m, N d) { return answer(make_date(y, m, d)); },
       "there is no such date"},
      {"year_of",
       {date},
       count,
       [](P, N d, N, N) -> N { return is_date(d) ? civil_of(d).year : no_answer; },
       outside_years},
      {"month_of",
       {date},
       count,
       [](P, N d, N, N) -> N { return is_date(d) ? civil_of(d).month : no_answer; },
       outside_years},
      {"day_of",
       {date},
       count,
       [](P, N d, N, N) -> N { return is_date(d) ? civil_of(d).day : no_answer; },
       outside_years},
      {"weekday_of",
       {date},
       count,
       [](P, N d, N, N) -> N { return is_date(d) ? weekday_of(d) : no_answer; },
       outside_years},
      {"is_holiday",
       {date, calendar},
       boolean,
       [](P p, N d, N c, N) { return ask(p, c, [&](const Calendar& it) { return it.is_holiday(d); }); },
       outside_calendar},
      {"is_business_day",
       {date, calendar},
       boolean,
       [](P p, N d, N c, N) { return ask(p, c, [&](const Calendar& it) { return it.is_business_day(d); }); },
       outside_calendar},
      {"add_business_days",
       {date, count, calendar},
       date,
       [](P p, N d, N n, N c) {
         return ask(p, c, [&](const Calendar& it) { return it.add_business_days(d, n); });
       },
       outside_calendar},
      {"business_days_between",
       {date, date, calendar},
       count,
       [](P p, N a, N b, N c) {
         return ask(p, c, [&](const Calendar& it) { return it.business_days_between(a, b); });
       },
       outside_calendar},
      {" date plus days",
       {date, count},
       date,
       [](P, N d, N n, N) { return is_date(d) && is_instant(n) ? valid_date(d + n) : no_answer; },
       outside_years},
      {" timestamp plus seconds",
       {timestamp, count},
       timestamp,
       [](P, N t, N n, N) {
         return is_instant(t) && is_instant(n / 8) && is_instant(t + n) ? t + n : no_answer;
       },
       outside_years},
      {" date plus months",
       {date, count},
       date,
       [](P, N d, N n, N) { return answer(add_months(d, n)); },
       outside_years},
      {" timestamp plus months", {timestamp, count}, timestamp, shift_months, outside_years},
      {" period start", {timestamp, count, count}, timestamp, period_edge<&Period::start>, outside_years},
      {" period end", {timestamp, count, count}, timestamp, period_edge<&Period::end>, outside_years},
      {" span back",
       {timestamp, count},
       timestamp,
       [](P p, N t, N n, N) { return is_instant(t) ? p->zone.step_back(t, grain_of(n, 0)) : no_answer; },
       outside_years},
  };
  return functions;
}

int32_t find_date_function(std::string_view name) {
  const auto all = date_functions();
  const auto found = std::ranges::find(all, name, &DateFunction::name);
  return found == all.end() ? none : static_cast<int32_t>(found - all.begin());
}

}  // namespace tariffc
