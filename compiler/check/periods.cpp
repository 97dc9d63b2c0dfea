#include "compiler/check/periods.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/check/constants.h"
#include "compiler/check/expressions.h"
#include "compiler/check/operators.h"
#include "compiler/check/typing.h"
#include "runtime/messages/wording.h"
#include "runtime/program/date_functions.h"
#include "runtime/time/stamp.h"

namespace tariffc::checking {
namespace {

[[noreturn]] void reject_period(const Scope& scope, Span span, std::string message, std::string advice = {}) {
  scope.checker.reject(error(Code::bad_time, std::move(message)).at(span).note(std::move(advice)));
}

/// The place of a month or a weekday in its list.
int64_t place_of(const Scope& scope, const Word& start, std::span<const std::string_view> names,
                 std::string_view what) {
  const auto found = std::ranges::find(names, lower_case(start.text));
  if (found != names.end()) return found - names.begin();
  const std::string near = did_you_mean(start.text, {names.begin(), names.end()});
  reject_period(scope, start.span, fmt::format("these periods start {}", what),
                near.empty() ? fmt::format("write it like `from {}`", names[5]) : near);
}

Grain from_date(const Scope& scope, Grain grain, const Word& start) {
  const Date date = check_moment(scope.checker, start, Kind::date);
  if (grain.months != 0 && civil_of(date).day != 1) {
    reject_period(scope, start.span, "periods of months start on the first of a month",
                  "for other days, use a table whose rows have their own ends: `time start: date until end`");
  }
  return grain.starting_at(date * seconds_per_day);
}

Grain from_clock(const Scope& scope, Grain grain, const Word& start) {
  const auto stamp = parse_stamp("1970-01-01 " + start.text);
  if (!stamp || !stamp->has_clock)
    reject_period(scope, start.span, "these periods start at a time of day", "write it like `from 09:00`");
  return grain.starting_at(stamp->time);
}

const Table& table_with_duration(const Scope& scope, Span span) {
  const Table& table = scope.program.tables[scope.level->table];
  if (table.timing == Timing::regular || table.timing == Timing::spans) return table;
  scope.checker.reject(
      error(Code::unknown_name, fmt::format("the rows of `{}` have no duration", table.name))
          .at(span)
          .note(table.timing == Timing::onward && scope.level->asked.from != none
                    ? fmt::format("for the time that each has in this row, write `{}.overlap`", table.name)
                    : "a row has one if its table's time has `every` or `until`"));
}

}  // namespace

Grain check_length(const Scope& scope, const Term& length) {
  if (!is_months(length.type)) require_type(scope, length, hours(), "a period");
  const Rational size =
      require_constant(scope, length, "a period") * (is_time(length.type) ? seconds_per_hour : 1);
  const auto count = to_int64(size);
  if (!count || *count <= 0 || *count > end_of_time) {
    scope.checker.reject(
        error(Code::bad_time, "a period is a whole number of seconds or months, more than zero")
            .at(length.span));
  }
  return is_time(length.type) ? Grain{*count} : Grain{0, *count};
}

Grain check_grain(const Scope& scope, const Expression& expression) {
  Expression length = expression.operands[0];
  if (length.form == Form::name) {
    if (scope.checker.units.find(length.word.text, {}) == nullptr) {
      std::vector<std::string> names{"hour", "day", "week", "month", "year"};
      if (scope.table() != none) std::ranges::copy(scope.program.table_names(), std::back_inserter(names));
      const std::string near = did_you_mean(length.word.text, names);
      scope.checker.reject(
          error(Code::unknown_unit, fmt::format("there is no period `{}`", length.word.text))
              .at(length.span)
              .note(near.empty() ? "write it like `15 min`, `day`, `3 month` or `year from june`" : near));
    }
    length = {Form::number, length.span, {"1"}, length.word};
  }
  const Grain grain = check_length(scope, check_expression(scope, length));
  const Word& start = expression.word;
  const bool divides_day = grain.months == 0 && seconds_per_day % grain.seconds == 0;
  if (!divides_day && !grain.is_whole_days()) {
    reject_period(scope, expression.span, "a regular period divides a day evenly, or is whole days or months",
                  "for other lengths, use a table whose rows have their own ends: `time start until end`");
  }
  if (divides_day) return start.empty() ? grain : from_clock(scope, grain, start);
  if (parse_date(start.text)) return from_date(scope, grain, start);
  if (grain.months != 0 ? 12 % grain.months != 0 : grain.seconds != seconds_per_week) {
    reject_period(
        scope, expression.span, "say when one of these periods starts",
        fmt::format("write it like `{} from 2024-01-01`", scope.checker.source(expression.operands[0].span)));
  }
  if (start.empty()) return grain;
  if (grain.months != 0)
    return {0, grain.months, place_of(scope, start, month_names, "with a month") % grain.months};
  return {grain.seconds, 0, place_of(scope, start, weekday_names, "on a day of the week") * seconds_per_day};
}

Term edge_of_period(const Scope& scope, const Term& moment, Grain grain, bool is_end) {
  return scope.date_function(
      is_end ? " period end" : " period start", of_kind(Kind::timestamp), moment.span,
      {moment, scope.number(length_of(grain), moment.span), scope.number(grain.offset, moment.span)});
}

ColumnId period_start(const Scope& scope, Grain grain, Span span) {
  const Table& table = scope.program.tables[scope.table()];
  if (table.timing == Timing::regular && table.grain == grain) return table.start;
  const auto [known, added] = scope.checker.period_starts.try_emplace({scope.table(), grain});
  if (added)
    known->second = scope.add_step(edge_of_period(scope, scope.read(table.start, span), grain, false));
  return known->second;
}

Term as_timestamp(const Scope& scope, const Term& moment, std::string_view user) {
  if (moment.type.kind != Kind::date) return require_kind(scope, moment, Kind::timestamp, user);
  return scope.date_function("local_time", of_kind(Kind::timestamp), moment.span,
                             {require_present(scope, moment), scope.number(0, moment.span)});
}

Term duration_of_row(const Scope& scope, Span span) {
  const Table& table = table_with_duration(scope, span);
  Term duration = check_difference(scope, scope.read(table.end, span), scope.read(table.start, span));
  const bool is_whole_days =
      scope.program.columns[table.times[0]].type.kind == Kind::date || table.grain.seconds == seconds_per_day;
  const bool is_years = table.grain.months != 0 && table.grain.months % 12 == 0;
  duration.has_clock_change = is_whole_days && !is_years && scope.program.zone.changes_clocks();
  return duration;
}

Term calendar_days_of_row(const Scope& scope, Span span) {
  const Table& table = table_with_duration(scope, span);
  if (scope.program.columns[table.times[0]].type.kind != Kind::date &&
      table.grain.seconds != seconds_per_day) {
    const std::string owner = scope.level->is_foreign ? table.name + "." : "";
    scope.checker.reject(
        error(Code::bad_time, fmt::format("the rows of `{}` are not whole days", table.name))
            .at(span)
            .note(table.timing == Timing::spans
                      ? fmt::format("to count the midnights in each, write date_of({0}{1}) - date_of({0}{2})",
                                    owner, scope.program.columns[table.times[1]].name,
                                    scope.program.columns[table.times[0]].name)
                      : fmt::format("for their length, write `{}duration`", owner)));
  }
  const auto date = [&](ColumnId moment) {
    return scope.date_function("date_of", of_kind(Kind::date), span, {scope.read(moment, span)});
  };
  Term days = check_difference(scope, date(table.end), date(table.start));
  days.type.unit = resolve_unit(scope.checker, {"day"});
  return days;
}

}  // namespace tariffc::checking
