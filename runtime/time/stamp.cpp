#include "runtime/time/stamp.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <utility>

#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

class Scanner {
 public:
  explicit Scanner(std::string_view text) : text_(text) {}

  bool done() const { return text_.empty(); }
  bool sound() const { return sound_; }
  size_t last_width() const { return width_; }

  bool take(std::string_view word) {
    if (!text_.starts_with(word)) return false;
    text_.remove_prefix(word.size());
    return true;
  }

  /// 1 to 12 for a month's name or its first three letters, in any case; otherwise 0.
  int64_t month_name() {
    constexpr std::array<std::string_view, 12> names{"january",   "february", "march",    "april",
                                                     "may",       "june",     "july",     "august",
                                                     "september", "october",  "november", "december"};
    if (text_.size() < 3 || text_[0] < 'A') return 0;
    const std::string word = lower_case(text_.substr(0, 9));
    for (size_t month = 0; month < names.size(); ++month) {
      if (!word.starts_with(names[month].substr(0, 3))) continue;
      text_.remove_prefix(word.starts_with(names[month]) ? names[month].size() : 3);
      return static_cast<int64_t>(month) + 1;
    }
    return 0;
  }

  /// Takes the rest, if it is a name such as `EDT` or `CEST`.
  std::string_view zone_name() {
    if (text_.starts_with('(') && text_.ends_with(')')) text_ = text_.substr(1, text_.size() - 2);
    const bool is_name =
        text_.size() >= 3 && text_.size() <= 5 && text_ != "UTC" && text_ != "GMT" &&
        std::ranges::all_of(text_, [](char letter) { return letter >= 'A' && letter <= 'Z'; });
    return is_name ? std::exchange(text_, {}) : std::string_view();
  }

  void skip(char character) {
    while (text_.starts_with(character)) text_.remove_prefix(1);
  }

  void require(bool condition) { sound_ = sound_ && condition; }

  int64_t number(size_t least, size_t most) {
    int64_t value = 0;
    for (width_ = 0; width_ < most && width_ < text_.size() && text_[width_] >= '0' && text_[width_] <= '9';
         ++width_) {
      value = (value * 10) + (text_[width_] - '0');
    }
    require(width_ >= least);
    text_.remove_prefix(width_);
    return value;
  }

 private:
  std::string_view text_;
  size_t width_ = 0;
  bool sound_ = true;
};

/// Two digits need a stated order, and are read as Excel reads them: from 1930 to 2029.
int64_t scan_year(Scanner& in, DateOrder order) {
  const int64_t year = in.number(order == DateOrder::year_first ? 4 : 2, 4);
  in.require(in.last_width() != 3);
  return in.last_width() == 4 ? year : year + (year < 30 ? 2000 : 1900);
}

std::optional<Date> scan_date(Scanner& in, DateOrder order) {
  if (const int64_t month = in.month_name(); month != 0) {
    in.require(in.take(" "));
    const int64_t day = in.number(1, 2);
    in.require(in.take(", ") || in.take(" "));
    return make_date(in.number(4, 4), month, day);
  }
  const int64_t first = in.number(1, 8);
  // In any other order, the month would come out as 19 or 20.
  if (in.last_width() == 8) return make_date(first / 10000, first / 100 % 100, first % 100);
  const bool year_leads = in.last_width() == 4;
  in.require(year_leads || in.last_width() <= 2);
  Scanner named = in;
  const bool spaced = named.take("-") || named.take(" ");
  if (const int64_t month = named.month_name(); month != 0) {
    in = named;
    in.require(!spaced || in.take("-") || in.take(" "));
    return make_date(scan_year(in, order), month, first);
  }
  std::string_view separator = "-";
  for (const std::string_view other : {"/", "."}) {
    if (Scanner(in).take(other)) separator = other;
  }
  in.require(in.take(separator));
  const int64_t second = in.number(1, 2);
  if (year_leads && in.done() && separator == "-") return make_date(first, second, 1);
  in.require(in.take(separator));
  if (year_leads) return make_date(first, second, in.number(1, 2));
  const int64_t year = scan_year(in, order);
  if (order == DateOrder::year_first) return std::nullopt;
  return order == DateOrder::month_first ? make_date(year, first, second) : make_date(year, second, first);
}

ClockTime scan_clock(Scanner& in) {
  ClockTime clock;
  int64_t hour = in.number(1, 2);
  clock.mark = in.take("A:") ? Mark::either : in.take("B:") ? Mark::second : Mark::none;
  clock.has_minutes = clock.mark != Mark::none || in.take(":");
  const int64_t minute = clock.has_minutes ? in.number(2, 2) : 0;
  const int64_t second = in.take(":") ? in.number(2, 2) : 0;
  if (clock.has_minutes && in.take("."))
    in.skip('0');  // Time is kept in whole seconds, so any other fraction is refused.
  in.skip(' ');
  in.take("\u202F");
  const bool afternoon = in.take("PM") || in.take("pm") || in.take("p.m.");
  if (afternoon || in.take("AM") || in.take("am") || in.take("a.m.")) {
    in.require(hour >= 1 && hour <= 12);
    hour = (hour % 12) + (afternoon ? 12 : 0);
    in.skip(' ');
  }
  clock.seconds = (hour * seconds_per_hour) + (minute * 60) + second;
  in.require(minute < 60 && second < 60);
  return clock;
}

int64_t scan_offset(Scanner& in) {
  if (in.take("Z") || ((in.take("UTC") || in.take("GMT")) && in.done())) return 0;
  const bool negative = in.take("-");
  in.require(negative || in.take("+"));
  const int64_t hours = in.number(2, 2);
  const int64_t minutes = in.take(":") || !in.done() ? in.number(2, 2) : 0;
  const int64_t seconds = in.take(":") ? in.number(2, 2) : 0;
  in.require(hours < 24 && minutes < 60 && seconds < 60);
  return ((hours * seconds_per_hour) + (minutes * 60) + seconds) * (negative ? -1 : 1);
}

char* put_pair(char* out, char before, int64_t value) {
  if (before != 0) *out++ = before;
  *out++ = static_cast<char>('0' + (value / 10));
  *out++ = static_cast<char>('0' + (value % 10));
  return out;
}

char* put_date(char* out, Date date) {
  const CivilDate civil = civil_of(date);
  if (civil.year > 9999) *out++ = '1';
  out = put_pair(put_pair(out, 0, civil.year / 100 % 100), 0, civil.year % 100);
  return put_pair(put_pair(out, '-', civil.month), '-', civil.day);
}

}  // namespace

Mark take_mark(std::string_view& text) {
  for (const std::string_view word : {"*", "X", "x", "B", "b", "A", "a", "DST"}) {
    const std::string_view rest = trim(text.substr(0, text.size() - std::min(text.size(), word.size())));
    if (!text.ends_with(word) || rest.empty()) continue;
    if (std::isdigit(static_cast<unsigned char>(rest.back())) == 0 && !rest.ends_with(" AM")) continue;
    text = rest;
    return word == "A" || word == "a" || word == "DST" ? Mark::either : Mark::second;
  }
  return Mark::none;
}

std::optional<std::array<std::string_view, 2>> split_range(std::string_view text) {
  for (const std::string_view joint :
       {" to ", " - ", "\u00A0to\u00A0", "\u00A0-\u00A0", "\u2013", "/", "-"}) {
    // A lone dash or stroke may be in a date, so it must come after a time of day or a bare hour.
    const size_t from = joint.size() > 1 || text.size() <= 5 ? 0 : text.find(':');
    const size_t at = from == std::string_view::npos ? from : text.find(joint, from);
    if (at != std::string_view::npos && at > 0)
      return std::array{trim(text.substr(0, at)), trim(text.substr(at + joint.size()))};
  }
  return std::nullopt;
}

std::optional<ClockTime> parse_clock(std::string_view text) {
  const Mark mark = take_mark(text);
  Scanner in(text);
  ClockTime clock = scan_clock(in);
  if (mark != Mark::none) clock.mark = mark;
  return in.sound() && in.done() ? std::optional(clock) : std::nullopt;
}

std::optional<Stamp> parse_stamp(std::string_view text, DateOrder order) {
  const Mark mark = !text.empty() && (text.back() < '0' || text.back() > '9') ? take_mark(text) : Mark::none;
  Scanner in(text);
  const auto date = scan_date(in, order);
  if (!date) return std::nullopt;
  Stamp stamp{*date * seconds_per_day, std::nullopt, !in.done()};
  if (stamp.has_clock) {
    in.require(in.take("T") || in.take(" ") || in.take(":") || in.take(", "));
    in.skip(' ');
    const ClockTime clock = scan_clock(in);
    in.require(clock.seconds <= seconds_per_day);
    stamp.time += clock.seconds;
    stamp.mark = std::max(mark, clock.mark);
    stamp.zone_name = in.zone_name();
    if (!in.done() && stamp.zone_name.empty()) stamp.offset = scan_offset(in);
  }
  if (!in.sound() || !in.done() || (mark != Mark::none && !stamp.has_clock)) return std::nullopt;
  return stamp;
}

std::optional<Stamp> stamp_in(std::string_view text, DateOrder order) {
  const auto stamp = parse_stamp(text, order);
  const auto ends = stamp ? std::nullopt : split_range(text);
  return ends ? parse_stamp((*ends)[0], order) : stamp;
}

std::optional<Stamp> any_stamp(std::string_view text) {
  const auto stamp = stamp_in(text, DateOrder::month_first);
  return stamp ? stamp : stamp_in(text, DateOrder::day_first);
}

std::optional<Date> parse_date(std::string_view text) {
  const auto stamp = text.size() == 10 && text[4] == '-' ? parse_stamp(text) : std::nullopt;
  if (!stamp) return std::nullopt;
  return date_of(stamp->time);
}

void append_date(std::string& out, Date date) {
  std::array<char, 12> buffer{};
  out.append(buffer.data(), put_date(buffer.data(), date));
}

void append_instant(std::string& out, Instant instant, int64_t offset) {
  std::array<char, 32> buffer{};
  const int64_t second = floor_modulo(instant + offset, seconds_per_day);
  const int64_t shift = std::abs(offset);
  char* end = put_date(buffer.data(), date_of(instant + offset));
  end = put_pair(end, 'T', second / seconds_per_hour);
  end = put_pair(put_pair(end, ':', second / 60 % 60), ':', second % 60);
  end = put_pair(put_pair(end, offset < 0 ? '-' : '+', shift / seconds_per_hour), ':', shift / 60 % 60);
  if (shift % 60 != 0) end = put_pair(end, ':', shift % 60);
  out.append(buffer.data(), end);
}

std::string format_date(Date date) {
  std::string text;
  append_date(text, date);
  return text;
}

std::string format_instant(Instant instant, const Zone& zone) {
  std::string text;
  append_instant(text, instant, zone.stretch_at(instant).offset);
  return text;
}

}  // namespace tariffc
