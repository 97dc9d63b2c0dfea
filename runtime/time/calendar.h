// Which days are business days, worked out once from a `calendar` declaration.
#pragma once

#include <bitset>
#include <optional>
#include <vector>

#include "runtime/time/civil.h"

namespace tariffc {

/// Questions about days outside `first_year` to `last_year` have no answer.
class Calendar {
 public:
  static constexpr int first_year = 1970;
  static constexpr int last_year = 2099;

  Calendar() = default;

  /// `weekend` is indexed by `weekday_of`.
  Calendar(std::bitset<8> weekend, std::vector<Date> holidays);

  std::optional<bool> is_holiday(Date date) const;
  std::optional<bool> is_business_day(Date date) const;

  /// The `count`th business day after `date`, or before it if negative. Zero gives `date`.
  std::optional<Date> add_business_days(Date date, int64_t count) const;

  /// Business days after `from`, up to and including `to`; negative if `to` comes first.
  std::optional<int64_t> business_days_between(Date from, Date to) const;

  bool operator==(const Calendar&) const = default;

 private:
  int64_t count_through(Date date) const;

  std::vector<Date> holidays_;
  std::vector<Date> business_days_;
};

}  // namespace tariffc
