// Reads a column of dates and times into instants.
#pragma once

#include <array>
#include <string>

#include "runtime/input/cells/words.h"
#include "runtime/program/layout.h"

namespace tariffc {

/// For a heading that leaves the zone in doubt.
std::string zone_advice(const Zone& zone);

class StampCells {
 public:
  /// A range must be one `grain` long, if there is one.
  StampCells(const Zone& zone, const Layout& layout, std::optional<Grain> grain = {})
      : pack_zone_(zone),
        zone_(layout.zone ? *layout.zone : zone),
        clock_(zone_),
        layout_(layout),
        grain_(grain) {}

  /// The instants that `text` could mean. If there are none, `problem` and `hint` say why.
  /// A stamp that `ends` an interval may be the moment at which the clocks go forward.
  Readings read(std::string_view text, std::string_view zone_name, std::optional<bool> is_repeat, bool ends);

  /// A date, which may be written as its midnight.
  std::optional<Date> read_date(std::string_view text);

  // Of the text that was last read.
  Mark mark() const { return last_.mark; }
  bool is_range() const { return last_end_.has_value(); }

  /// Whether the interval that it starts or ends may be in the hour that the clocks skip.
  bool may_be_skipped(bool ends);

  /// If it ends an interval with the repeated hour, the instant at which the first passing ends.
  std::optional<Instant> end_of_first_passing();

  std::string problem;
  std::string hint;

 private:
  bool parse(std::string_view text);
  bool parse_range(std::string_view text);
  bool has_right_length();
  void explain_refusal(std::string_view text);
  const Stamp& stamp_for(bool ends) const { return ends && last_end_ ? *last_end_ : last_; }
  Readings refuse(std::string what, std::string advice = {});

  const Zone& pack_zone_;
  const Zone& zone_;
  Clock clock_;
  const Layout& layout_;
  std::optional<Grain> grain_;
  std::string_view last_text_;
  Stamp last_;
  std::optional<Stamp> last_end_;
};

/// Remembers the days of stamps that have ten bytes of date, then `hh:mm` or `hh:mm:ss`, then perhaps an
/// offset. Another stamp of such a day costs a look-up and its time of day. 32 bytes of a text must be
/// readable.
class KnownDays {
 public:
  bool find(std::string_view text, Instant& instant) {
    const Key key = key_of(text);
    if (!(last_.key == key)) {
      size_t slot = key.slot();
      slot ^= days_[slot].key == key ? 0 : 1;
      last_ = days_[slot];
      if (!(last_.key == key)) return false;
    }
    const int64_t clock = clock_of(text);
    instant = last_.midnight + clock;
    return clock >= 0;
  }

  /// `instant` is what `text` means in `zone`. A day on which the clocks change is not kept, unless
  /// the text has an offset.
  void add(std::string_view text, Instant instant, const Zone& zone);

 private:
  static constexpr size_t clock_at = 11;
  static constexpr int slot_bits = 11;

  struct Key {
    uint64_t date = 0;
    uint64_t rest = 0;  ///< The last bytes of the date, and the text's length.
    uint64_t suffix = 0;

    size_t slot() const {
      return (((date * 0x9E3779B97F4A7C15) + rest + suffix) * 0xD6E8FEB86659FD93) >> (64 - slot_bits);
    }
    bool operator==(const Key& other) const {
      return ((date ^ other.date) | (rest ^ other.rest) | (suffix ^ other.suffix)) == 0;
    }
  };

  struct Day {
    Key key;
    Instant midnight = 0;
  };

  static bool has_seconds(std::string_view text) { return text.size() > 16 && text[16] == ':'; }

  static Key key_of(std::string_view text) {
    const size_t end = has_seconds(text) ? 19 : 16;
    const uint64_t suffix =
        word_at(text.begin() + end) & ((uint64_t{1} << (8 * ((text.size() - end) & 7))) - 1);
    return {word_at(text.begin()),
            (word_at(text.begin() + 8) & 0xFFFFFF) | ((text.size() + 1) << 25) | (uint64_t{end & 1} << 24),
            suffix};
  }

  /// The seconds that the time of day shows, or -1.
  static int64_t clock_of(std::string_view text) {
    const uint64_t digits = (word_at(text.begin() + clock_at) ^ 0x30303A30303A3030) &
                            (has_seconds(text) ? UINT64_MAX : 0xFFFFFFFFFF);
    // Adding its distance from 128 takes a byte that is too large past that: 2, 9 and 0 for `hh:`, and so on.
    if ((((digits + 0x767A7F767A7F767D) | digits) & 0x8080808080808080) != 0) return -1;
    const uint64_t pairs = (digits * 10) + (digits >> 8);
    const uint64_t seconds = ((pairs & 0xFF) * 3600) + (((pairs >> 24) & 0xFF) * 60) + ((pairs >> 48) & 0xFF);
    return seconds < seconds_per_day ? static_cast<int64_t>(seconds) : -1;
  }

  std::array<Day, size_t{1} << slot_bits> days_{};  ///< A day is in its slot, or in that slot's twin.
  Day last_;
};

}  // namespace tariffc
