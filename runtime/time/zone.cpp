#include "runtime/time/zone.h"

#include <cctz/time_zone.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "runtime/time/stamp.h"

namespace tariffc {

namespace {

int64_t months_to(Date date) {
  const CivilDate civil = civil_of(date);
  return (civil.year * int64_t{12}) + civil.month - 1;
}

Date first_of_month(int64_t months) {
  return make_date(floor_divide(months, 12), floor_modulo(months, 12) + 1, 1)
      .value_or(months < 12 ? first_date : last_date + 1);
}

std::string describe_length(Grain grain) {
  const bool in_months = grain.months != 0;
  const int64_t length = in_months ? grain.months : grain.seconds;
  const std::vector<std::pair<int64_t, std::string>> months{{12, "year"}, {1, "month"}};
  const std::vector<std::pair<int64_t, std::string>> seconds{
      {seconds_per_week, "week"}, {seconds_per_day, "day"}, {seconds_per_hour, "h"}, {60, "min"}, {1, "s"}};
  const auto& [size, name] = *std::ranges::find_if(in_months ? months : seconds,
                                                   [&](const auto& it) { return length % it.first == 0; });
  if (length != size || name == "min" || name == "s") return fmt::format("{} {}", length / size, name);
  return name == "h" ? "hour" : name;
}

std::string describe_start(Grain grain) {
  constexpr Date recent = 19'723;  // 2024-01-01
  if (grain.months != 0 && 12 % grain.months == 0) return std::string(month_names[grain.offset]);
  if (grain.months != 0) {
    const int64_t months = months_to(recent);
    return format_date(first_of_month(months + floor_modulo(grain.offset - months, grain.months)));
  }
  if (grain.seconds == seconds_per_week) return std::string(weekday_names[grain.offset / seconds_per_day]);
  if (grain.seconds > seconds_per_day)
    return format_date(recent + (floor_modulo(-grain.elapsed_at(recent * seconds_per_day), grain.seconds) /
                                 seconds_per_day));
  return fmt::format("{:02}:{:02}{}", grain.offset / seconds_per_hour, grain.offset / 60 % 60,
                     grain.offset % 60 == 0 ? "" : fmt::format(":{:02}", grain.offset % 60));
}

}  // namespace

Grain Grain::starting_at(WallTime time) const {
  return {
      seconds, months,
      months != 0 ? floor_modulo(months_to(date_of(time)), months) : floor_modulo(time - a_monday, seconds)};
}

bool Grain::fits_in(Grain other) const {
  if (months != 0)
    return other.months != 0 && other.months % months == 0 && (other.offset - offset) % months == 0;
  if (other.months != 0) other = {seconds_per_day};
  return other.seconds % seconds == 0 && (other.offset - offset) % seconds == 0;
}

std::string describe(Grain grain) {
  return describe_length(grain) + (grain.offset == 0 ? "" : " from " + describe_start(grain));
}

std::optional<Zone> Zone::load(const std::string& name) {
  if (name.size() == 9 && (name.starts_with("UTC+") || name.starts_with("UTC-"))) {
    const auto stamp = parse_stamp("2000-01-01T00:00" + name.substr(3));
    if (!stamp) return std::nullopt;
    return Zone(name, {{{dawn_of_time, end_of_time}, *stamp->offset, name}});
  }
  // cctz would also open a path or the machine's own zone; a pack must mean the same everywhere.
  cctz::time_zone source;
  if (name.empty() || name.starts_with('/') || name.find_first_of(".:") != std::string::npos ||
      name == "localtime" || !cctz::load_time_zone(name, &source)) {
    return std::nullopt;
  }
  std::vector<Stretch> stretches;
  for (Instant start = dawn_of_time; start < end_of_time;) {
    const cctz::time_point<cctz::seconds> point{cctz::seconds(start)};
    cctz::time_zone::civil_transition change;
    const Instant end = source.next_transition(point, &change)
                            ? source.lookup(change.to).trans.time_since_epoch().count()
                            : end_of_time;
    const auto found = source.lookup(point);
    stretches.push_back({{start, end > start ? end : end_of_time}, found.offset, found.abbr});
    start = stretches.back().period.end;
  }
  // cctz lists the changes that a rule gives for 400 years, after which the calendar repeats itself.
  constexpr int64_t cycle = 146'097 * seconds_per_day;
  const Instant last = stretches.back().period.start;
  const auto model =
      std::ranges::find(stretches, last - cycle, [](const Stretch& it) { return it.period.start; });
  if (last > cycle && model != stretches.end()) {
    auto at = static_cast<size_t>(model - stretches.begin());
    for (stretches.pop_back(); stretches.back().period.end < end_of_time; ++at) {
      Stretch next = stretches[at];
      next.period = {next.period.start + cycle, std::min(next.period.end + cycle, end_of_time)};
      stretches.push_back(std::move(next));
    }
  }
  return Zone(name, std::move(stretches));
}

size_t Zone::index_at(Instant instant) const {
  const auto found = std::partition_point(stretches_.begin(), stretches_.end() - 1,
                                          [&](const Stretch& each) { return each.period.end <= instant; });
  return static_cast<size_t>(found - stretches_.begin());
}

const Zone::Stretch& Zone::stretch_at(Instant instant) const { return stretches_[index_at(instant)]; }

Readings Zone::readings(WallTime time) const {
  Readings result{0, time, time};
  for (size_t i = index_at(time - seconds_per_day);
       i < stretches_.size() && stretches_[i].period.start <= time + seconds_per_day; ++i) {
    const Period& period = stretches_[i].period;
    const Instant instant = time - stretches_[i].offset;
    if (period.holds(instant)) {
      if (result.count++ == 0) result.first = instant;
      result.last = instant;
    } else if (result.count == 0 && instant >= period.end) {
      result.first = result.last = period.end;
    }
  }
  return result;
}

Period Zone::period_at(Instant instant, Grain grain) const {
  const WallTime time = wall_time(instant);
  if (grain.months != 0) {
    const int64_t month = months_to(date_of(time));
    const int64_t first = month - floor_modulo(month - grain.offset, grain.months);
    return {midnight(first_of_month(first)), midnight(first_of_month(first + grain.months))};
  }
  const int64_t elapsed = grain.elapsed_at(time);
  // A repeated hour holds periods of its own. Longer periods follow the clock, and stretch or shrink.
  if (seconds_per_hour % grain.seconds == 0) return {instant - elapsed, instant - elapsed + grain.seconds};
  const Period period{readings(time - elapsed).first, readings(time - elapsed + grain.seconds).first};
  if (instant < period.end) return period;
  return {period.end, readings(time - elapsed + (2 * grain.seconds)).first};
}

Instant Zone::step_back(Instant from, Grain span) const {
  if (!span.is_whole_days()) return std::max(from - span.seconds, dawn_of_time);
  const WallTime time = wall_time(from);
  const Date date = add_months(date_of(time), -span.months).value_or(first_date);
  return std::max(
      readings((date * seconds_per_day) + floor_modulo(time, seconds_per_day) - span.seconds).first,
      dawn_of_time);
}

bool Zone::changes_clocks() const {
  constexpr Instant year_2000 = 946'684'800;
  const int64_t offset = stretch_at(year_2000).offset;
  return std::any_of(stretches_.begin() + static_cast<ptrdiff_t>(index_at(year_2000)), stretches_.end(),
                     [&](const Stretch& each) { return each.offset != offset; });
}

std::optional<int64_t> Zone::offset_named(std::string_view abbreviation, WallTime time) const {
  if (abbreviation == "UTC" || abbreviation == "GMT") return 0;
  constexpr int64_t half_year = 183 * seconds_per_day;
  for (size_t i = index_at(time - half_year); i <= index_at(time + half_year); ++i) {
    if (stretches_[i].abbreviation == abbreviation) return stretches_[i].offset;
  }
  return std::nullopt;
}

std::string tzdata_version() {
  const char* folder = std::getenv("TZDIR");
  std::ifstream file(std::string(folder != nullptr ? folder : "/usr/share/zoneinfo") + "/tzdata.zi");
  std::string hash;
  std::string word;
  std::string version;
  file >> hash >> word >> version;
  return word == "version" ? version : "";
}

}  // namespace tariffc
