// A time zone as a flat list of clock changes, and the periods that it cuts time into.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/time/civil.h"

namespace tariffc {

inline constexpr WallTime a_monday = -3 * seconds_per_day;  // 1969-12-29
inline constexpr int64_t seconds_per_week = 7 * seconds_per_day;

inline constexpr std::array<std::string_view, 12> month_names{
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};
inline constexpr std::array<std::string_view, 7> weekday_names{"monday", "tuesday",  "wednesday", "thursday",
                                                               "friday", "saturday", "sunday"};

/// A length of time, in either `seconds` or `months`. As that of regular periods, it has a start too.
struct Grain {
  int64_t seconds = 0;
  int64_t months = 0;
  int64_t offset =
      0;  ///< Less than the length: seconds after a Monday's midnight, or months after a January.

  /// The same periods but for their start, one of which is that local time or month.
  Grain starting_at(WallTime time) const;

  /// For `seconds`: how long before a local time its period started.
  int64_t elapsed_at(WallTime time) const { return floor_modulo(time - a_monday - offset, seconds); }

  bool is_by_dates() const { return months != 0 || (is_whole_days() && offset % seconds_per_day == 0); }
  bool is_whole_days() const { return months != 0 || seconds % seconds_per_day == 0; }
  bool fits_in(Grain other) const;
  auto operator<=>(const Grain&) const = default;
};

std::string describe(Grain grain);

/// From `start` up to, but not including, `end`.
struct Period {
  Instant start = 0;
  Instant end = 0;

  bool holds(Instant instant) const { return start <= instant && instant < end; }
  auto operator<=>(const Period&) const = default;
};

/// The instants at which a local clock shows some time.
struct Readings {
  int count;      ///< 0 in a skipped hour, 2 in a repeated one.
  Instant first;  ///< In a skipped hour, the moment the clocks change.
  Instant last;
};

class Zone {
 public:
  /// A stretch of time with one offset from UTC.
  struct Stretch {
    Period period;
    int64_t offset = 0;
    std::string abbreviation;
  };

  Zone() : Zone("UTC", {{{dawn_of_time, end_of_time}, 0, "UTC"}}) {}

  /// Reads an IANA zone such as `America/New_York` from the system's tzdata, or one such as `UTC-05:00`.
  static std::optional<Zone> load(const std::string& name);

  const std::string& name() const { return name_; }
  const Stretch& stretch_at(Instant instant) const;
  WallTime wall_time(Instant instant) const { return instant + stretch_at(instant).offset; }
  Date date_at(Instant instant) const { return date_of(wall_time(instant)); }
  Readings readings(WallTime time) const;
  Instant midnight(Date date) const { return readings(date * seconds_per_day).first; }
  Period period_at(Instant instant, Grain grain) const;

  /// Days and months are counted on the local clock, so that a day can have 23 or 25 hours.
  Instant step_back(Instant from, Grain span) const;

  /// Whether its offset has changed since the year 2000.
  bool changes_clocks() const;

  /// The offset that an abbreviation such as `EDT` has in this zone, in the year around `time`.
  std::optional<int64_t> offset_named(std::string_view abbreviation, WallTime time) const;

 private:
  Zone(std::string name, std::vector<Stretch> stretches)
      : name_(std::move(name)),
        held_(std::make_shared<const std::vector<Stretch>>(std::move(stretches))),
        stretches_(*held_) {}

  size_t index_at(Instant instant) const;

  std::string name_;
  std::shared_ptr<const std::vector<Stretch>> held_;  ///< Copies of a zone share its list.
  std::span<const Stretch> stretches_;
};

/// Remembers the last answers of a zone, so that a run of nearby times costs no search.
class Clock {
 public:
  explicit Clock(const Zone& zone) : zone_(&zone), stretch_(&zone.stretch_at(0)) {}

  int64_t offset_at(Instant instant) {
    if (!stretch_->period.holds(instant)) {
      const Zone::Stretch*& seen = seen_[static_cast<size_t>(instant >> 20) % seen_.size()];
      if (seen == nullptr || !seen->period.holds(instant)) seen = &zone_->stretch_at(instant);
      stretch_ = seen;
    }
    return stretch_->offset;
  }

  Readings readings(WallTime time) {
    const Instant guess = time - stretch_->offset;
    if (guess - seconds_per_day > stretch_->period.start && guess + seconds_per_day < stretch_->period.end) {
      return {1, guess, guess};
    }
    offset_at(guess);
    return zone_->readings(time);
  }

  Period period_at(Instant instant, Grain grain) {
    if (grain == grain_ && period_.holds(instant)) return period_;
    grain_ = grain;
    if (grain.months == 0) {
      const bool follows = instant == period_.end && steady_ == grain && stretch_->period.holds(instant);
      const Instant start = follows ? instant : instant - grain.elapsed_at(instant + offset_at(instant));
      period_ = {start, start + grain.seconds};
      steady_ = grain;
      if (start > stretch_->period.start + seconds_per_day && period_.end < stretch_->period.end)
        return period_;
    }
    steady_ = {};
    return period_ = zone_->period_at(instant, grain);
  }

 private:
  const Zone* zone_;
  const Zone::Stretch* stretch_;
  std::array<const Zone::Stretch*, 64> seen_{};  ///< For times in no order: one for each twelve days or so.
  Grain grain_;
  Grain steady_;  ///< Set while `period_` lies clear of any clock change.
  Period period_;
};

/// The release of the system's tzdata, such as `2025b`, or nothing if it does not say.
std::string tzdata_version();

}  // namespace tariffc
