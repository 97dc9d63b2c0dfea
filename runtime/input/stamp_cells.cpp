#include "runtime/input/stamp_cells.h"

#include <fmt/core.h>

#include <cstring>

#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

constexpr size_t clock_at = 11;
constexpr size_t clock_end = 19;
constexpr Readings no_readings{0, 0, 0};

uint64_t word_at(std::string_view text, size_t at) {
  uint64_t word = 0;
  std::memcpy(&word, text.data() + at, sizeof(word));
  return word;
}

/// The seconds that the `hh:mm:ss` at `clock_at` shows, or -1.
int64_t clock_of(std::string_view text) {
  const auto pair = [&](size_t at) {
    const auto tens = static_cast<unsigned>(text[at] - '0');
    const auto units = static_cast<unsigned>(text[at + 1] - '0');
    return tens < 10 && units < 10 ? (int64_t{tens} * 10) + units : 99;
  };
  const int64_t hour = pair(clock_at);
  const int64_t minute = pair(clock_at + 3);
  const int64_t second = pair(clock_at + 6);
  if (hour > 23 || minute > 59 || second > 59 || text[clock_at + 2] != ':' || text[clock_at + 5] != ':')
    return -1;
  return (hour * seconds_per_hour) + (minute * 60) + second;
}

}  // namespace

// Most stamps differ from the one before in their time of day at most.
bool StampCells::parse_like_last(std::string_view text) {
  if (text.size() != last_text_.size() || text.empty()) return false;
  if (!last_is_pattern_) return text == last_text_;
  if (word_at(text, 0) != word_at(last_text_, 0) || word_at(text, 3) != word_at(last_text_, 3)) return false;
  for (size_t at = clock_end; at < text.size(); ++at) {
    if (text[at] != last_text_[at]) return false;
  }
  const int64_t clock = clock_of(text);
  if (clock >= 0) last_.time = last_midnight_ + clock;
  return clock >= 0;
}

bool StampCells::parse(std::string_view text) {
  if (parse_like_last(text)) return true;
  const auto stamp = parse_stamp(trim(text), layout_.date_order);
  if (!stamp) {
    const bool needs_order =
        layout_.date_order == DateOrder::year_first &&
        (parse_stamp(trim(text), DateOrder::month_first) || parse_stamp(trim(text), DateOrder::day_first));
    problem = needs_order ? "does not start with its year" : "is not a date or a time";
    hint =
        needs_order
            ? R"(day and month are never guessed: set `dates = "month/day/year"` or `"day/month/year"` in a layout in pack.toml)"
            : "write it like 2013-07-01, 2013-07-01 14:30 or 2013-07-01T14:30:00-07:00";
    return false;
  }
  last_ = *stamp;
  last_text_ = text;
  last_is_pattern_ = text.size() >= clock_end && clock_of(text) >= 0 &&
                     (text[clock_at - 1] == ' ' || text[clock_at - 1] == 'T') &&
                     text.find_first_of("mM", clock_end) == std::string_view::npos;
  last_midnight_ = date_of(last_.time) * seconds_per_day;
  return true;
}

std::optional<Date> StampCells::read_date(std::string_view text) {
  if (!parse(text)) return std::nullopt;
  if (last_.time % seconds_per_day == 0 && is_date(date_of(last_.time))) return date_of(last_.time);
  problem = "has a time of day, but a date is needed";
  hint.clear();
  return std::nullopt;
}

Readings StampCells::read(std::string_view text, std::string_view zone_name, bool ends) {
  if (!parse(text)) return no_readings;
  std::optional<int64_t> offset = last_.offset;
  if (!offset && !zone_name.empty()) {
    offset = zone_.offset_named(zone_name, last_.time);
    if (!offset) {
      problem = fmt::format("is marked {}, which is no name for the time in {}", in_quotes(zone_name),
                            zone_.name());
      hint.clear();
      return no_readings;
    }
  }
  if (offset) return {1, last_.time - *offset, last_.time - *offset};
  const Readings readings = clock_.readings(last_.time);
  if (readings.count > 0) return readings;
  if (!last_.has_clock || (ends && zone_.wall_time(readings.first - 1) + 1 == last_.time)) {
    return {1, readings.first, readings.first};
  }
  problem = fmt::format("never happened in {}: the clocks went forward", zone_.name());
  hint = "if the file keeps standard time all year, give each time its offset";
  return no_readings;
}

}  // namespace tariffc
