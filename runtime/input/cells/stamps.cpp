#include "runtime/input/cells/stamps.h"

#include <fmt/core.h>

#include <bit>

#include "runtime/messages/wording.h"

namespace tariffc {

Readings StampCells::refuse(std::string what, std::string advice) {
  problem = std::move(what);
  hint = std::move(advice);
  return {0, 0, 0};
}

bool StampCells::parse(std::string_view text) {
  if (!text.empty() && text == last_text_) return true;
  if (const auto stamp = parse_stamp(text, layout_.date_order)) {
    last_ = *stamp;
    last_text_ = text;
    return true;
  }
  if (layout_.date_order == DateOrder::year_first &&
      (parse_stamp(text, DateOrder::month_first) || parse_stamp(text, DateOrder::day_first))) {
    refuse(
        "does not start with its year",
        R"(day and month are never guessed: set `dates = "month/day/year"` or `"day/month/year"` in a layout in pack.toml)");
  } else {
    refuse(text.empty() ? "is empty" : "is not a date or a time",
           "write it like 2013-07-01, 2013-07-01 14:30 or 2013-07-01T14:30:00-07:00");
  }
  return false;
}

std::optional<Date> StampCells::read_date(std::string_view text) {
  if (!parse(text)) return std::nullopt;
  if (last_.time % seconds_per_day == 0 && is_date(date_of(last_.time))) return date_of(last_.time);
  refuse("has a time of day, but a date is needed");
  return std::nullopt;
}

Readings StampCells::read(std::string_view text, std::string_view zone_name, std::optional<bool> is_repeat,
                          bool ends) {
  if (!parse(text)) return {0, 0, 0};
  std::optional<int64_t> offset = last_.offset;
  if (const std::string_view name = last_.zone_name.empty() ? zone_name : last_.zone_name;
      !offset && !name.empty()) {
    offset = zone_.offset_named(name, last_.time);
    if (!offset) offset = pack_zone_.offset_named(name, last_.time);
    if (!offset)
      return refuse(
          fmt::format("is marked {}, which is no name for the time in {}", in_quotes(name), zone_.name()));
  }
  if (offset) return {1, last_.time - *offset, last_.time - *offset};
  // A flag belongs to the interval, so the 02:00 that ends a repeated hour happens twice.
  const int64_t inward = ends && is_repeat ? 1 : 0;
  if (const Readings twice = clock_.readings(last_.time - inward); is_repeat && twice.count == 2) {
    const Instant instant = (*is_repeat ? twice.last : twice.first) + inward;
    return {1, instant, instant};
  }
  if (is_repeat == true)
    return refuse(fmt::format("is marked as repeated, but happened once in {}", zone_.name()));
  const Readings readings = clock_.readings(last_.time);
  if (readings.count > 0) return {is_repeat ? 1 : readings.count, readings.first, readings.last};
  if (!last_.has_clock || (ends && zone_.wall_time(readings.first - 1) + 1 == last_.time))
    return {1, readings.first, readings.first};
  return refuse(fmt::format("never happened in {}: the clocks went forward", zone_.name()),
                "if the file keeps standard time all year, set `time_zone` in a layout in pack.toml");
}

void KnownDays::add(std::string_view text, Instant instant, const Zone& zone) {
  const size_t end = has_seconds(text) ? 19 : 16;
  if (std::endian::native != std::endian::little || text.size() < end || text.size() > end + 7) return;
  const int64_t clock = clock_of(text);
  const std::string_view suffix = text.substr(end);
  const bool has_offset = suffix == "Z" || suffix.starts_with('+') || suffix.starts_with('-');
  if (clock < 0 || (!suffix.empty() && !has_offset) ||
      (text[clock_at - 1] != ' ' && text[clock_at - 1] != 'T') ||
      text.substr(0, clock_at).find(':') != std::string_view::npos)
    return;
  const Period& steady = zone.stretch_at(instant).period;
  if (!has_offset &&
      (instant - steady.start < 2 * seconds_per_day || steady.end - instant < 2 * seconds_per_day))
    return;
  const size_t slot = key_of(text).slot();
  days_[slot ^ (days_[slot].key == Key{} ? 0 : 1)] = {key_of(text), instant - clock};
}

}  // namespace tariffc
