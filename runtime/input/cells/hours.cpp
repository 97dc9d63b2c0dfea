#include "runtime/input/cells/hours.h"

#include <fmt/core.h>

#include <charconv>

#include "runtime/messages/wording.h"

namespace tariffc {

std::optional<Hour> parse_hour(std::string_view text) {
  if (text.starts_with("HE") || text.starts_with("HB")) text = trim(text.substr(2));
  if (text.ends_with(".0")) text.remove_suffix(2);
  if (const auto clock = parse_clock(text)) return Hour{*clock};
  const auto ends = split_range(text);
  const auto start = ends ? parse_clock((*ends)[0]) : std::nullopt;
  const auto end = ends ? parse_clock((*ends)[1]) : std::nullopt;
  if (!start || !end) return std::nullopt;
  return Hour{{start->seconds, true,
               start->mark == Mark::none && end->seconds % seconds_per_hour != 0 ? end->mark : start->mark},
              end->seconds};
}

Readings HourCells::refuse(FieldId field, std::string what, std::string advice) {
  culprit = field;
  problem = std::move(what);
  hint = std::move(advice);
  return {0, 0, 0};
}

std::optional<int64_t> HourCells::number_of(std::string_view text, int64_t most) {
  int64_t number = 0;
  const auto [end, failure] = std::from_chars(text.begin(), text.end(), number);
  if (failure == std::errc() && end == text.end() && number >= 1 && number <= most) return number;
  refuse(aid::interval, fmt::format("is not a number from 1 to {}", most));
  return std::nullopt;
}

/// For periods that are numbered through the day.
Readings HourCells::by_number(Date date, const Texts& texts) {
  const Period day{zone_.midnight(date), zone_.midnight(date + 1)};
  const bool is_counted =
      layout_.repeated_hour == RepeatedHour::counted || day.end - day.start == seconds_per_day;
  if (!is_counted && layout_.repeated_hour == RepeatedHour::marked && !texts.is_repeat &&
      texts.zone.empty()) {
    return refuse(
        aid::interval, fmt::format("is of {}, when the clocks changed", format_date(date)),
        R"(set `repeated_hour` in the layout: "counted" if periods are counted from midnight, or "by order" if they follow the clock)");
  }
  const auto number =
      number_of(texts.interval, (is_counted ? day.end - day.start : seconds_per_day) / length_);
  if (!number) return {0, 0, 0};
  const int64_t start = (*number - 1) * length_;
  return is_counted ? Readings{1, day.start + start, day.start + start}
                    : by_the_clock(date, start, 0, texts, Mark::none);
}

/// Of the row or its hour, on the clock. It may move `date` to the day before.
std::optional<int64_t> HourCells::start_of(Date& date, const Hour& hour) {
  const int64_t span = layout_.headings.contains(aid::interval) ? seconds_per_hour : length_;
  if (hour.end) {
    const int64_t excess = floor_modulo(*hour.end - hour.seconds, seconds_per_day) - span;
    const bool has_change = zone_.midnight(date + 1) - zone_.midnight(date) != seconds_per_day;
    if (span == 0 || excess == 0 || excess == -1 || excess == -60 ||
        (has_change && excess % seconds_per_hour == 0))
      return hour.seconds;
    refuse(aid::hour,
           fmt::format("is not one period of a table with a row every {}", describe(Grain{length_})));
    return std::nullopt;
  }
  if (!layout_.hours_end) return hour.seconds;
  // 00:00 ends the day before its date, unless it follows the rest of that date's own evening.
  const bool is_midnight = hour.seconds == 0 && hour.has_minutes;
  if (is_midnight && last_evening_ != date) --date;
  if (!is_midnight)
    last_evening_ = hour.seconds == seconds_per_day - span ? std::optional(date) : std::nullopt;
  if (is_midnight || hour.seconds >= span) return (is_midnight ? seconds_per_day : hour.seconds) - span;
  refuse(aid::hour, "ends before its day starts",
         "hours ending run from 1 to 24; for 0 to 23, set `hour_beginning` in the layout");
  return std::nullopt;
}

Readings HourCells::read(const Texts& texts) {
  may_be_skipped = false;
  auto date = dates_.read_date(texts.date);
  if (!date) return refuse(-1, dates_.problem, dates_.hint);
  if (!layout_.zone_doubt.empty() && texts.zone.empty())
    return refuse(-1, layout_.zone_doubt, zone_advice(zone_));
  if (!layout_.headings.contains(aid::hour) && layout_.across != aid::hour) return by_number(*date, texts);
  const auto hour = parse_hour(texts.hour);
  if (!hour)
    return refuse(aid::hour, texts.hour.empty() ? "is empty" : "is not an hour",
                  "write it like 2, 02:00 or 2:00 PM");
  const bool has_intervals = layout_.headings.contains(aid::interval);
  if (!has_intervals && !hour->has_minutes && length_ != seconds_per_hour && length_ != 0) {
    return refuse(aid::hour,
                  fmt::format("is a whole hour, but there is a row every {}", describe(Grain{length_})),
                  "if it numbers the periods of the day, name it as `interval_column` instead; if another "
                  "column numbers the rows of an hour, name that one so");
  }
  const auto number = has_intervals ? number_of(texts.interval, seconds_per_hour / length_) : 1;
  const auto found = number ? start_of(*date, *hour) : std::nullopt;
  if (!found) return {0, 0, 0};
  const int64_t start = *found;
  const int64_t into = (*number - 1) * length_;
  const auto not_that_day = [&] {
    return refuse(aid::hour, fmt::format("is not an hour of {} in {}", format_date(*date), zone_.name()));
  };
  if (layout_.repeated_hour == RepeatedHour::counted) {
    const Instant instant = zone_.midnight(*date) + start + into;
    return instant < zone_.midnight(*date + 1) && hour->mark == Mark::none ? Readings{1, instant, instant}
                                                                           : not_that_day();
  }
  if (start < seconds_per_day) return by_the_clock(*date, start, into, texts, hour->mark);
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

Readings HourCells::by_the_clock(Date date, int64_t start, int64_t into, const Texts& texts, Mark mark) {
  const std::optional<bool> is_repeat = mark == Mark::second ? true : texts.is_repeat;
  const WallTime time = (date * seconds_per_day) + start;
  if (!texts.zone.empty()) {
    const auto offset = zone_.offset_named(texts.zone, time);
    if (offset) return {1, time + into - *offset, time + into - *offset};
    return refuse(aid::hour, fmt::format("is marked {}, which is no name for the time in {}",
                                         in_quotes(texts.zone), zone_.name()));
  }
  Readings readings = clock_.readings(time);
  const int64_t span = layout_.headings.contains(aid::hour) && layout_.headings.contains(aid::interval)
                           ? seconds_per_hour
                           : length_;
  may_be_skipped = readings.count == 0 || (layout_.hours_end && clock_.readings(time + span).count == 0);
  if (readings.count == 0) {
    // Publishers call the hour before the clocks go forward either 2 or 3, after its two ends.
    if (!layout_.hours_end || zone_.wall_time(readings.first) != time + span) {
      return refuse(aid::hour, fmt::format("never happened in {}: the clocks went forward", zone_.name()),
                    "if the file keeps standard time all year, set `time_zone` in its layout");
    }
    readings = {1, readings.first - span, readings.first - span};
  }
  if ((is_repeat == true || mark != Mark::none) && readings.count == 1)
    return refuse(aid::hour, fmt::format("is marked as repeated, but happened once on {} in {}",
                                         format_date(date), zone_.name()));
  if (readings.count == 2 && !is_repeat &&
      (layout_.repeated_hour == RepeatedHour::by_order || mark == Mark::either))
    return {2, readings.first + into, readings.last + into};
  const Instant instant = (is_repeat == true ? readings.last : readings.first) + into;
  return {1, instant, instant};
}

}  // namespace tariffc
