#include "runtime/input/files/cell_format.h"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "runtime/messages/wording.h"
#include "runtime/time/stamp.h"

namespace tariffc {
namespace {

using enum CellFormat::Shows;

/// `value` times ten to the `shift`, to 15 significant digits.
std::string spell_number(double value, int shift) {
  constexpr int widest_plain = 30;
  if (value == 0) return "0";
  const std::string scientific = fmt::format("{:.14e}", std::abs(value));
  const size_t mark = scientific.find('e');
  std::string digits = scientific[0] + scientific.substr(2, mark - 2);
  digits.erase(digits.find_last_not_of('0') + 1);
  const int whole = std::stoi(scientific.substr(mark + 1)) + shift + 1;
  const int size = static_cast<int>(digits.size());
  if (std::abs(whole) > widest_plain) {
    digits += fmt::format("e{}", whole - size);
  } else if (whole >= size) {
    digits.append(static_cast<size_t>(whole - size), '0');
  } else if (whole > 0) {
    digits.insert(static_cast<size_t>(whole), 1, '.');
  } else {
    digits.insert(0, "0." + std::string(static_cast<size_t>(-whole), '0'));
  }
  return value < 0 ? "-" + digits : digits;
}

std::string spell_clock(int64_t seconds) {
  return fmt::format("{:02}:{:02}:{:02}", seconds / seconds_per_hour, seconds / 60 % 60, seconds % 60);
}

}  // namespace

CellFormat CellFormat::built_in(uint64_t number) {
  const auto within = [&](uint64_t first, uint64_t last) { return number >= first && number <= last; };
  // From 59 they are Thai.
  if (within(9, 10) || within(67, 68)) return {percent};
  if (within(18, 21) || within(32, 35) || within(45, 47) || within(75, 76) || within(78, 80)) return {time};
  if (within(14, 17) || within(27, 36) || within(50, 58) || within(71, 74) || number == 81) return {date};
  return {number == 22 || number == 77 ? date_and_time : Shows::number};
}

CellFormat CellFormat::of(std::string_view code) {
  if (code.size() > 1 && code.find_first_not_of('0') == std::string_view::npos) return {number, code.size()};
  std::string marks;  // Without quoted text, escaped characters, colours and locales.
  for (size_t at = 0; at < code.size() && code[at] != ';'; ++at) {
    if (code[at] == '"' || code[at] == '[') {
      const size_t end = std::min(code.find(code[at] == '"' ? '"' : ']', at + 1), code.size());
      const std::string inside = lower_case(code.substr(at + 1, end - at - 1));
      if (code[at] == '[' && !inside.empty() && inside.find_first_not_of("hms") == std::string::npos)
        marks += 'h';
      at = end;
    } else if (code[at] == '\\' || code[at] == '_' || code[at] == '*') {
      ++at;
    } else {
      marks += lower_case(code.substr(at, 1));
    }
  }
  const auto has = [&](const char* any) { return marks.find_first_of(any) != std::string::npos; };
  if (has("hs")) return {has("yd") ? date_and_time : time};
  return {has("ydm") ? date : has("%") ? percent : number};
}

std::string CellFormat::spell(std::string_view stored, bool counts_from_1904) const {
  double value = 0;
  const auto [end, problem] = std::from_chars(stored.begin(), stored.end(), value);
  if (problem != std::errc() || end != stored.end() || !std::isfinite(value)) return std::string(stored);
  if (shows == percent) return spell_number(value, 2) + "%";
  constexpr double past_the_last_day = 2958466;
  if (shows == number || value < 0 || value >= past_the_last_day) {
    std::string text = spell_number(value, 0);
    if (text.size() < least_digits && text.find_first_not_of("0123456789") == std::string::npos)
      text.insert(0, least_digits - text.size(), '0');
    return text;
  }
  // A time is stored as a fraction of a day, which seldom comes out at a whole second.
  const int64_t seconds = std::llround(value * seconds_per_day);
  const int64_t serial = seconds / seconds_per_day;
  if ((shows == time && serial < 2) || (serial == 0 && !counts_from_1904)) return spell_clock(seconds);
  constexpr int64_t false_leap_day = 60;  // The 1900 system counts a 29 February that 1900 did not have.
  if (serial == false_leap_day && !counts_from_1904) return "1900-02-29";
  const Date day = serial + (counts_from_1904 ? *make_date(1904, 1, 1)
                                              : *make_date(1899, 12, serial < false_leap_day ? 31 : 30));
  const int64_t clock = seconds % seconds_per_day;
  return shows == date && clock == 0 ? format_date(day) : format_date(day) + " " + spell_clock(clock);
}

}  // namespace tariffc
