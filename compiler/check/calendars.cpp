#include "compiler/check/calendars.h"

#include <fmt/core.h>

#include "compiler/check/constants.h"
#include "compiler/check/expressions.h"
#include "runtime/messages/wording.h"

namespace tariffc::checking {
namespace {

void set_weekend(Checker& checker, DeclaredCalendar& calendar, const syntax::Closure& closure) {
  const std::vector<std::string> names(weekday_names.begin(), weekday_names.end());
  calendar.weekend.reset();
  for (const Word& day : closure.weekdays) {
    const auto found = std::ranges::find(names, day.text);
    if (found == names.end())
      checker.reject_unknown(day, fmt::format("`{}` is not a day of the week", day.text),
                             suggest(day.text, names, "days"));
    calendar.weekend.set(static_cast<size_t>(found - names.begin()) + 1);
  }
}

void add_holidays(Checker& checker, DeclaredCalendar& calendar, const syntax::Closure& closure) {
  const bool yearly = closure.keyword.text == "holiday";
  const Scope plain(checker);
  Term year = plain.fail(Code::internal, "", closure.keyword.span);
  year.type = number_of();
  const Scope scope = yearly ? plain.with({"year", closure.keyword.span}, year) : plain;
  const std::vector<Term> ends = check_each(scope, closure.dates);
  for (const Term& end : ends) require_type(scope, end, {.kind = Kind::date, .optional = true}, "a holiday");

  // A holiday can be observed in the year before or after its own.
  for (int each = Calendar::first_year - 1;
       each <= (yearly ? Calendar::last_year + 1 : Calendar::first_year - 1); ++each) {
    Constants constants(checker);
    constants.assume(year.node, each);
    const auto first = constants.of(ends.front().node);
    const auto last = constants.of(ends.back().node);
    if (!first || !last) {
      checker.reject(
          error(Code::not_constant,
                yearly ? fmt::format("this holiday has no date in {}", each) : "a closure must be a constant")
              .at(ends.front().span)
              .note(constants.fault.empty() ? "it can use figures and undated parameters" : constants.fault));
    }
    if (!first->is_present() || !last->is_present()) continue;
    constexpr int longest = 366;
    if (last->number < first->number || last->number - first->number > longest) {
      checker.reject(error(Code::out_of_range, "a closure ends on or after its first day, and within a year")
                         .at(ends.back().span));
    }
    for (Date date = first->number.get_num().get_si(); date <= last->number; ++date)
      calendar.holidays.push_back(date);
  }
}

}  // namespace

int32_t build_calendar(Checker& checker, DeclaredCalendar& calendar) {
  const syntax::Calendar& syntax = *calendar.syntax;
  checker.once(calendar.progress, syntax.name, [&] {
    if (!syntax.base.empty()) {
      DeclaredCalendar* base = checker.calendars.find(syntax.base.text, checker.home_of(syntax.base.span));
      if (base == nullptr) {
        std::vector<std::string> names;
        checker.calendars.list(names);
        checker.reject_unknown(syntax.base, fmt::format("there is no calendar `{}`", syntax.base.text),
                               suggest(syntax.base.text, names, "calendars"));
      }
      checker.note_use(syntax.base.span, base->syntax->name.span);
      build_calendar(checker, *base);
      calendar.weekend = base->weekend;
      calendar.holidays = base->holidays;
    }
    for (const syntax::Closure& closure : syntax.closures) {
      (closure.keyword.text == "weekend" ? set_weekend : add_holidays)(checker, calendar, closure);
    }
    calendar.number = static_cast<int32_t>(checker.program.calendars.size());
    checker.program.calendars.emplace_back(calendar.weekend, calendar.holidays);
  });
  return calendar.number;
}

}  // namespace tariffc::checking
