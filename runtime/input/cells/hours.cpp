#include "runtime/input/cells/hours.h"

#include <fmt/core.h>

#include <charconv>

#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

struct Hour {
  int64_t seconds = 0;
  bool has_minutes = false;
  bool is_marked = false;  ///< As the second passing.
};

/// Reads `2`, `02`, `2.0`, `HE 2`, `02:00`, `02:00:00`, `02X` and `2*`.
std::optional<Hour> parse_hour(std::string_view text) {
  Hour hour;
  if (text.starts_with("HE") || text.starts_with("HB")) text = trim(text.substr(2));
  if (text.ends_with(".0")) text.remove_suffix(2);
  hour.is_marked = text.ends_with('X') || text.ends_with('x') || text.ends_with('*');
  if (hour.is_marked) text = trim(text.substr(0, text.size() - 1));
  for (int64_t unit = seconds_per_hour; unit > 0; unit /= 60) {
    uint8_t number = 0;
    const auto [end, problem] = std::from_chars(text.begin(), text.end(), number);
    if (problem != std::errc() || end - text.begin() > 2 || number > 59) break;
    hour.seconds += number * unit;
    if (end == text.end()) return hour;
    if (*end != ':') break;
    text = {end + 1, text.end()};
    hour.has_minutes = true;
  }
  return std::nullopt;
}

}  // namespace

Readings HourCells::refuse(FieldId field, std::string what, std::string advice) {
  culprit = field;
  problem = std::move(what);
  hint = std::move(advice);
  return {0, 0, 0};
}

Readings HourCells::read(const Texts& texts) {
  const auto date = dates_.read_date(texts.date);
  if (!date) return refuse(-1, dates_.problem, dates_.hint);
  const auto hour = parse_hour(texts.hour);
  if (!hour)
    return refuse(aid::hour, texts.hour.empty() ? "is empty" : "is not an hour",
                  "write it like 2, 02 or 02:00");
  const bool has_intervals = layout_.headings.contains(aid::interval);
  if (!has_intervals && !hour->has_minutes && length_ != seconds_per_hour) {
    return refuse(aid::hour,
                  fmt::format("is a whole hour, but there is a row every {}", describe(Grain{length_})),
                  "set `interval_column` in the layout, if the rows of an hour are numbered");
  }
  int64_t number = 1;
  if (const std::string_view text = texts.interval; has_intervals) {
    const auto [end, failure] = std::from_chars(text.begin(), text.end(), number);
    if (failure != std::errc() || end != text.end() || number < 1 || number > seconds_per_hour / length_)
      return refuse(aid::interval, fmt::format("is not a number from 1 to {}", seconds_per_hour / length_));
  }
  const int64_t start = hour->seconds - (!layout_.hours_end ? 0 : has_intervals ? seconds_per_hour : length_);
  const int64_t into = (number - 1) * length_;
  if (start < 0)
    return refuse(aid::hour, "ends before its day starts",
                  "hours ending run from 1 to 24; for 0 to 23, set `hour_beginning` in the layout");
  const auto not_that_day = [&] {
    return refuse(aid::hour, fmt::format("is not an hour of {} in {}", format_date(*date), zone_.name()));
  };
  if (layout_.repeated_hour == RepeatedHour::counted) {
    const Instant instant = zone_.midnight(*date) + start + into;
    return instant < zone_.midnight(*date + 1) && !hour->is_marked ? Readings{1, instant, instant}
                                                                   : not_that_day();
  }
  if (start < seconds_per_day)
    return by_the_clock(*date, start, into, texts, hour->is_marked ? true : texts.is_repeat);
  const Zone::Stretch& evening = zone_.stretch_at(zone_.midnight(*date + 1) - 1);
  if (start - seconds_per_day >= zone_.stretch_at(zone_.midnight(*date)).offset - evening.offset)
    return not_that_day();
  if (layout_.repeated_hour != RepeatedHour::hour_25) {
    return refuse(aid::hour, "could be the repeated hour, or the last hour of the day",
                  R"(set `repeated_hour = "hour 25"` or `"counted"` in the layout)");
  }
  const Instant instant = evening.period.start + (start - seconds_per_day) + into;
  return {1, instant, instant};
}

Readings HourCells::by_the_clock(Date date, int64_t start, int64_t into, const Texts& texts,
                                 std::optional<bool> is_repeat) {
  const WallTime time = (date * seconds_per_day) + start;
  if (!texts.zone.empty()) {
    const auto offset = zone_.offset_named(texts.zone, time);
    if (offset) return {1, time + into - *offset, time + into - *offset};
    return refuse(aid::hour, fmt::format("is marked {}, which is no name for the time in {}",
                                         in_quotes(texts.zone), zone_.name()));
  }
  Readings readings = clock_.readings(time);
  if (readings.count == 0) {
    // Publishers call the hour before the clocks go forward either 2 or 3, after its two ends.
    const int64_t span = layout_.headings.contains(aid::interval) ? seconds_per_hour : length_;
    if (!layout_.hours_end || zone_.wall_time(readings.first) != time + span) {
      return refuse(aid::hour, fmt::format("never happened in {}: the clocks went forward", zone_.name()),
                    "if the file keeps standard time all year, set `time_zone` in its layout");
    }
    readings = {1, readings.first - span, readings.first - span};
  }
  if (is_repeat == true && readings.count == 1)
    return refuse(aid::hour, fmt::format("is marked as repeated, but happened once on {} in {}",
                                         format_date(date), zone_.name()));
  if (readings.count == 2 && !is_repeat && layout_.repeated_hour == RepeatedHour::by_order)
    return {2, readings.first + into, readings.last + into};
  const Instant instant = (is_repeat == true ? readings.last : readings.first) + into;
  return {1, instant, instant};
}

}  // namespace tariffc
