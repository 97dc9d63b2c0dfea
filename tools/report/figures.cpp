#include "tools/report/figures.h"

#include "runtime/numbers/decimal.h"
#include "runtime/program/currencies.h"
#include "runtime/tables/context.h"

namespace tariffc::report {
namespace {

constexpr int cents = 2;

std::string in_accounts(const Rational& figure, const std::string& unit, int places) {
  const std::string text = with_unit(grouped(format_decimal(abs(figure), cents, places)), unit);
  return round_to(figure, power_of_ten(-places), Rounding::half_away) < 0 ? "(" + text + ")" : text;
}

}  // namespace

std::string grouped(std::string decimal) {
  const size_t first = decimal.starts_with('-') ? 1 : 0;
  for (size_t end = std::min(decimal.find('.'), decimal.size()); end > first + 3; end -= 3)
    decimal.insert(end - 3, ",");
  return decimal;
}

std::string money(const Rational& amount, const Unit& unit, const Rational& least) {
  const Rational smallest = abs(least) / unit.factor;
  int places = cents;
  if (smallest != 0 && smallest * 100 < 1) {
    while (smallest * power_of_ten(places) < 10) ++places;
  }
  return in_accounts(amount / unit.factor, unit.name, places);
}

std::string as_money(const std::string& text) {
  const size_t start = text.starts_with('-') ? 1 : 0;
  const std::string_view sign = currency_sign_of(std::string_view(text).substr(start));
  const auto figure =
      sign.empty() ? std::nullopt : parse_decimal(std::string_view(text).substr(start + sign.size()));
  if (!figure) return text;
  return in_accounts(start == 0 ? figure->value() : -figure->value(), std::string(sign),
                     std::max(cents, figure->places));
}

Cell figure_cell(const Program& program, ColumnId column, std::string plain, const Rational& value,
                 const Rational& least) {
  std::string on_page =
      program.is_money(column) ? money(value, program.columns[column].type.unit, least) : grouped(plain);
  return {std::move(plain), std::move(on_page)};
}

std::string title_of(const Column& column) {
  return column.name + (column.type.unit.name.empty() ? "" : " (" + column.type.unit.name + ")");
}

}  // namespace tariffc::report
