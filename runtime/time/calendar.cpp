#include "runtime/time/calendar.h"

#include <algorithm>

namespace tariffc {
namespace {

constexpr Date first_known = 0;     // 1970-01-01
constexpr Date last_known = 47481;  // 2099-12-31

bool is_known(Date date) { return date >= first_known && date <= last_known; }

}  // namespace

Calendar::Calendar(std::bitset<8> weekend, std::vector<Date> holidays) : holidays_(std::move(holidays)) {
  std::ranges::sort(holidays_);
  auto holiday = holidays_.begin();
  for (Date date = first_known; date <= last_known; ++date) {
    while (holiday != holidays_.end() && *holiday < date) ++holiday;
    const bool closed = holiday != holidays_.end() && *holiday == date;
    if (!closed && !weekend[weekday_of(date)]) business_days_.push_back(date);
  }
}

int64_t Calendar::count_through(Date date) const {
  return std::ranges::upper_bound(business_days_, date) - business_days_.begin();
}

std::optional<bool> Calendar::is_holiday(Date date) const {
  if (!is_known(date)) return std::nullopt;
  return std::ranges::binary_search(holidays_, date);
}

std::optional<bool> Calendar::is_business_day(Date date) const {
  if (!is_known(date)) return std::nullopt;
  return std::ranges::binary_search(business_days_, date);
}

std::optional<Date> Calendar::add_business_days(Date date, int64_t count) const {
  if (!is_known(date) || count > last_known || count < -last_known) return std::nullopt;
  if (count == 0) return date;
  const int64_t index = count > 0 ? count_through(date) + count - 1 : count_through(date - 1) + count;
  if (index < 0 || index >= std::ssize(business_days_)) return std::nullopt;
  return business_days_[index];
}

std::optional<int64_t> Calendar::business_days_between(Date from, Date to) const {
  if (!is_known(from) || !is_known(to)) return std::nullopt;
  return count_through(to) - count_through(from);
}

}  // namespace tariffc
