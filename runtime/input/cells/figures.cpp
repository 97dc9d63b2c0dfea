#include "runtime/input/cells/figures.h"

#include <algorithm>
#include <array>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/program/currencies.h"

namespace tariffc {
namespace {

struct Undressed {
  std::string_view digits;
  int minus_signs = 0;
  std::string_view currency;
  bool is_percent = false;
};

Undressed undress(std::string_view text) {
  Undressed figure;
  const auto take = [&](std::string_view before, std::string_view after = {}) {
    if (text.size() <= before.size() + after.size() || !text.starts_with(before) || !text.ends_with(after))
      return false;
    text = trim(text.substr(before.size(), text.size() - before.size() - after.size()));
    return true;
  };
  // The sign can stand outside that of the currency or inside it.
  for (int pass = 0; pass < 2; ++pass) {
    if (take("(", ")") || take("-") || take("\u2212")) ++figure.minus_signs;
    if (const std::string_view sign = currency_sign_of(text);
        figure.currency.empty() && !sign.empty() && take(sign))
      figure.currency = sign;
  }
  // Much of Europe puts it last.
  for (const size_t length : {2, 3}) {
    const std::string_view sign = currency_sign_of(text.substr(text.size() - std::min(length, text.size())));
    if (figure.currency.empty() && sign.size() == length && take("", sign)) figure.currency = sign;
  }
  if (!figure.currency.empty() && text.ends_with("\u00A0")) text.remove_suffix(2);
  figure.is_percent = take("", "%");
  figure.digits = text;
  return figure;
}

/// Thousands must be grouped in threes, all the way, and not start with a zero.
std::optional<Decimal> read_digits(std::string_view text, char point, char separator) {
  const size_t end = std::min(text.find(point), text.size());
  std::string plain(text);
  if (const size_t first = text.find(separator); first != std::string_view::npos) {
    if (first == 0 || first > 3 || first > end || text[0] == '0' || (end - first) % 4 != 0)
      return std::nullopt;
    for (size_t at = first; at < text.size(); ++at) {
      if ((text[at] == separator) != (at < end && (at - first) % 4 == 0)) return std::nullopt;
    }
    std::erase(plain, separator);
  }
  std::ranges::replace(plain, point, '.');
  return plain.starts_with('-') ? std::nullopt : parse_decimal(plain);
}

}  // namespace

DecimalMark mark_shown_by(std::string_view text) {
  const std::string_view digits = undress(text).digits;
  const bool by_point = read_digits(digits, '.', ',').has_value();
  const bool by_comma = read_digits(digits, ',', '.').has_value();
  return by_point == by_comma ? DecimalMark::unknown : by_point ? DecimalMark::point : DecimalMark::comma;
}

std::optional<Rational> read_figure(std::string_view text, const Unit& unit, DecimalMark mark) {
  const Undressed figure = undress(text);
  if (!figure.currency.empty() && !unit.dimension.contains(std::string(figure.currency))) return std::nullopt;
  if (!figure.currency.empty() && figure.digits == "-") return 0;  // As accountants write it.
  if (figure.minus_signs > 1 || (figure.is_percent && !unit.dimension.empty())) return std::nullopt;
  if (mark == DecimalMark::unknown && text.find(',') != std::string_view::npos &&
      mark_shown_by(text) != DecimalMark::point)
    return std::nullopt;
  const auto decimal = mark == DecimalMark::comma ? read_digits(figure.digits, ',', '.')
                                                  : read_digits(figure.digits, '.', ',');
  if (!decimal) return std::nullopt;
  return decimal->value() * (figure.minus_signs == 0 ? 1 : -1) *
         (figure.is_percent ? Rational(1, 100) : unit.factor);
}

bool says_no_value(std::string_view text) {
  return std::ranges::count(std::array{"nan", "n/a", "#n/a", "na", "null"}, lower_case(text)) > 0;
}

}  // namespace tariffc
