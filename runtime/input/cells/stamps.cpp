#include "runtime/input/cells/stamps.h"

#include <fmt/core.h>

#include <bit>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"

namespace tariffc {

Readings StampCells::refuse(std::string what, std::string advice) {
  problem = std::move(what);
  hint = std::move(advice);
  return {0, 0, 0};
}

bool StampCells::parse_range(std::string_view text) {
  const auto ends = split_range(text);
  const auto start = ends ? parse_stamp((*ends)[0], layout_.date_order) : std::nullopt;
  if (!start) return false;
  std::optional<Stamp> end = parse_stamp((*ends)[1], layout_.date_order);
  if (const auto clock = end || !start->has_clock ? std::nullopt : parse_clock((*ends)[1])) {
    end = start;
    end->time = (date_of(start->time) * seconds_per_day) + clock->seconds;
    // Only the repeated hour can take a clock back by less than that.
    if (end->time < start->time - seconds_per_hour || (end->time <= start->time && clock->seconds == 0))
      end->time += seconds_per_day;
  }
  if (!end) return false;
  // The last day of a range is in it, and so is a last second such as 00:59:59.
  if (!end->has_clock) end->time += seconds_per_day;
  if (floor_modulo(end->time, 60) == 59) ++end->time;
  last_ = *start;
  last_end_ = end;
  return true;
}

bool StampCells::has_right_length() {
  if (!grain_ || !last_end_) return true;
  const Period period = Zone().period_at(last_.time, *grain_);
  const int64_t excess = last_end_->time - period.end;
  const Zone::Stretch& stretch = zone_.stretch_at(clock_.readings(last_.time).first);
  const bool is_near_change =
      std::min(last_.time - stretch.period.start, stretch.period.end - last_.time) < seconds_per_day;
  if (excess == 0 || excess == -60 ||
      (!last_end_->has_clock && excess == seconds_per_day && grain_->seconds == seconds_per_day) ||
      (is_near_change && std::abs(excess) == seconds_per_hour))
    return true;
  refuse(fmt::format("is not one period of a table with a row every {}", describe(*grain_)));
  return false;
}

void StampCells::explain_refusal(std::string_view text) {
  const bool has_some_order = any_stamp(text).has_value();
  const auto number = parse_decimal(text);
  if (layout_.date_order == DateOrder::year_first && has_some_order) {
    refuse("does not start with its year, and the file's dates do not tell the day from the month",
           "add `--dates month/day/year` or `--dates day/month/year`, or set `dates` in a layout");
  } else if (has_some_order) {
    refuse(fmt::format("is no date in the order {}, in which the file is read",
                       layout_.date_order == DateOrder::month_first ? "month/day/year" : "day/month/year"));
  } else if (constexpr int year_1970 = 25569, year_2100 = 73051;
             number && number->value() >= year_1970 && number->value() < year_2100) {
    refuse(fmt::format("is a number, as Excel keeps dates: it may stand for {}",
                       format_date(static_cast<Date>(number->value().get_d()) - year_1970)),
           "give the workbook itself, or format the column as dates before you save it as CSV");
  } else if (lower_case(text).find("total") != std::string::npos) {
    refuse("is not a date or a time",
           fmt::format("to pass over such rows, set `skip.\"HEADING\" = {}` in a layout", in_quotes(text)));
  } else {
    refuse(text.empty() ? "is empty" : "is not a date or a time",
           "write it like 2013-07-01, 2013-07-01 14:30 or 2013-07-01T14:30:00-07:00");
  }
}

bool StampCells::parse(std::string_view text) {
  if (!text.empty() && text == last_text_) return true;
  last_text_ = {};
  last_end_.reset();
  const auto stamp = parse_stamp(text, layout_.date_order);
  if (stamp) last_ = *stamp;
  const bool may_be_range = !stamp || layout_.has_ranges;
  if (!(may_be_range && parse_range(text)) && !stamp) {
    last_ = {};
    explain_refusal(text);
    return false;
  }
  if (!has_right_length()) return false;
  last_text_ = text;
  return true;
}

bool StampCells::may_be_skipped(bool ends) {
  const Stamp& stamp = stamp_for(ends && !is_range());
  return !stamp.offset && stamp.has_clock &&
         (clock_.readings(stamp.time).count == 0 ||
          (ends && !is_range() && clock_.readings(stamp.time - 1).count == 0));
}

std::optional<Instant> StampCells::end_of_first_passing() {
  const Stamp& stamp = stamp_for(true);
  const Readings before = clock_.readings(stamp.time - 1);
  if (stamp.offset || !stamp.zone_name.empty() || before.count != 2 || clock_.readings(stamp.time).count != 1)
    return std::nullopt;
  return before.first + 1;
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
  const Stamp& stamp = stamp_for(ends);
  if (stamp.mark == Mark::second) is_repeat = true;
  std::optional<int64_t> offset = stamp.offset;
  if (const std::string_view name = stamp.zone_name.empty() ? zone_name : stamp.zone_name;
      !offset && !name.empty()) {
    offset = zone_.offset_named(name, stamp.time);
    if (!offset) offset = pack_zone_.offset_named(name, stamp.time);
    if (!offset)
      return refuse(
          fmt::format("is marked {}, which is no name for the time in {}", in_quotes(name), zone_.name()));
  }
  if (offset) return {1, stamp.time - *offset, stamp.time - *offset};
  if (!layout_.zone_doubt.empty()) return refuse(layout_.zone_doubt, zone_advice(pack_zone_));
  // A flag belongs to the interval, so the 02:00 that ends a repeated hour happens twice.
  const int64_t inward = ends && is_repeat ? 1 : 0;
  if (const Readings twice = clock_.readings(stamp.time - inward); is_repeat && twice.count == 2) {
    const Instant instant = (*is_repeat ? twice.last : twice.first) + inward;
    return {1, instant, instant};
  }
  if (is_repeat == true)
    return refuse(fmt::format("is marked as repeated, but happened once in {}", zone_.name()));
  const Readings readings = clock_.readings(stamp.time);
  if (readings.count > 0) return {is_repeat ? 1 : readings.count, readings.first, readings.last};
  if (!stamp.has_clock || (ends && zone_.wall_time(readings.first - 1) + 1 == stamp.time))
    return {1, readings.first, readings.first};
  return refuse(fmt::format("never happened in {}: the clocks went forward", zone_.name()),
                "if the file keeps standard time all year, set `time_zone` in a layout; a row that only "
                "holds the hour's place must have no figures");
}

std::string zone_advice(const Zone& zone) {
  return fmt::format(
      R"(set `time_zone` in a layout: "{}" for that zone's clocks, or one like "UTC-05:00" for the same time all year)",
      zone.name());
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
