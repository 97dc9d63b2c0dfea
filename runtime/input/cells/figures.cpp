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
  if (!text.empty() && std::isdigit(static_cast<unsigned char>(text[0])) != 0 && take("", "-"))
    ++figure.minus_signs;
  figure.is_percent = take("", "%");
  figure.digits = text;
  return figure;
}

/// With a space for each kind of space or apostrophe.
std::string with_plain_spaces(std::string_view text) {
  std::string plain(text);
  for (const std::string_view other : {"'", "\u2019", "\u00A0", "\u2009", "\u202F"}) {
    for (size_t at = 0; (at = plain.find(other, at)) != std::string::npos;)
      plain.replace(at, other.size(), 1, ' ');
  }
  return plain;
}

/// Digits must be grouped all the way, and not start with a zero: in threes, or in twos before the last three
/// as in India. Spaces can take the place of the separator.
std::optional<Decimal> read_digits(std::string_view text, char point, char separator) {
  std::string plain = with_plain_spaces(text);
  if (plain.find(' ') != std::string::npos) separator = ' ';
  const size_t end = std::min(plain.find(point), plain.size());
  if (const size_t first = plain.find(separator); first != std::string::npos) {
    const auto is_grouped_by = [&](size_t size) {
      for (size_t at = 0; at < plain.size(); ++at) {
        if ((plain[at] == separator) != (at + 4 <= end && (end - at - 4) % (size + 1) == 0)) return false;
      }
      return true;
    };
    if (first == 0 || plain[0] == '0' || !(is_grouped_by(3) || (separator == ',' && is_grouped_by(2))))
      return std::nullopt;
    std::erase(plain, separator);
  }
  if (point != '.' && plain.find('.') != std::string::npos) return std::nullopt;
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
  if (mark == DecimalMark::unknown && with_plain_spaces(figure.digits).find(' ') != std::string::npos)
    mark = mark_shown_by(text);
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
