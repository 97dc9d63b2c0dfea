#include "runtime/time/civil.h"

#include <chrono>

namespace tariffc {

namespace chrono = std::chrono;

std::optional<Date> make_date(int64_t year, int64_t month, int64_t day) {
  if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return std::nullopt;
  const auto date = chrono::year(static_cast<int>(year)) / static_cast<int>(month) / static_cast<int>(day);
  if (!date.ok()) return std::nullopt;
  return chrono::sys_days(date).time_since_epoch().count();
}

CivilDate civil_of(Date date) {
  const chrono::year_month_day civil{chrono::sys_days(chrono::days(date))};
  return {static_cast<int>(civil.year()), static_cast<int>(static_cast<unsigned>(civil.month())),
          static_cast<int>(static_cast<unsigned>(civil.day()))};
}

std::optional<Date> add_months(Date date, int64_t months) {
  constexpr int64_t every_month = 120'000;
  if (!is_date(date) || months < -every_month || months > every_month) return std::nullopt;
  const CivilDate civil = civil_of(date);
  const int64_t target = (civil.year * int64_t{12}) + civil.month - 1 + months;
  for (int day = civil.day; day > civil.day - 4; --day) {
    if (auto result = make_date(floor_divide(target, 12), floor_modulo(target, 12) + 1, day)) return result;
  }
  return std::nullopt;
}

}  // namespace tariffc
