#include "runtime/input/layouts/date_order.h"

#include <algorithm>

namespace tariffc {

void DateEvidence::take(std::string_view text) {
  if (text == last_text_) return;
  last_text_ = text;
  const auto by_month = stamp_in(text, DateOrder::month_first);
  const auto by_day = stamp_in(text, DateOrder::day_first);
  if (!by_month && !by_day) return;

  // An offset that keeps just ahead of the time of day, or that no zone has, is the end of a range.
  const Stamp& stamp = by_month ? *by_month : *by_day;
  const int64_t length = -stamp.offset.value_or(0) - floor_modulo(stamp.time, seconds_per_day);
  if (stamp.offset && *stamp.offset < 0 && length > 0 && length <= seconds_per_hour &&
      text.find('T') == std::string_view::npos) {
    has_ranges_ = has_ranges_ || (last_offset_ && last_offset_ != stamp.offset) ||
                  *stamp.offset >= -seconds_per_hour || *stamp.offset < -12 * seconds_per_hour;
    last_offset_ = stamp.offset;
  } else {
    last_offset_.reset();
  }

  if (stamp_in(text, DateOrder::year_first) || settled_) return;
  is_needed_ = true;
  // With two digits for the year, that could come first too.
  const bool is_all_figures = text.substr(0, 8).find_first_not_of("0123456789/.-") == std::string_view::npos;
  const bool year_may_lead = is_all_figures && text.size() >= 8 && (text.size() == 8 || text[8] == ' ') &&
                             parse_stamp("20" + std::string(text.substr(0, 8)));
  if (year_may_lead || (by_month && by_day && by_month->time != by_day->time)) {
    is_doubtful_ = true;
  } else if (!by_month || !by_day) {
    settled_ = by_month ? DateOrder::month_first : DateOrder::day_first;
  }
}

}  // namespace tariffc
