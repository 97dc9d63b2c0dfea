#include "runtime/numbers/decimal.h"

#include <algorithm>
#include <charconv>

namespace tariffc {
namespace {

bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

std::optional<int> parse_exponent(std::string_view text) {
  const bool negative = take_sign(text);
  unsigned size = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), size);
  if (error != std::errc() || end != text.end() || size > max_decimal_exponent) return std::nullopt;
  return negative ? -static_cast<int>(size) : static_cast<int>(size);
}

}  // namespace

std::optional<Decimal> parse_decimal(std::string_view text) {
  const bool negative = take_sign(text);
  Decimal result;
  if (const size_t mark = text.find_first_of("eE"); mark != std::string_view::npos) {
    const auto exponent = parse_exponent(text.substr(mark + 1));
    if (!exponent) return std::nullopt;
    result.places = -*exponent;
    text = text.substr(0, mark);
  }
  std::string digits(text);
  if (const size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    result.places += static_cast<int>(digits.size() - point);
  }
  if (digits.empty() || digits.size() > max_decimal_digits ||
      digits.find_first_not_of("0123456789") != std::string::npos) {
    return std::nullopt;
  }
  result.digits.set_str(digits, 10);
  if (negative) result.digits = -result.digits;
  return result;
}

std::optional<int> decimal_places(const Rational& value) {
  Integer rest = value.get_den();
  const auto remove = [&](int factor) {
    return mpz_remove(rest.get_mpz_t(), rest.get_mpz_t(), Integer(factor).get_mpz_t());
  };
  const auto twos = remove(2);
  const auto fives = remove(5);
  if (rest != 1) return std::nullopt;
  return static_cast<int>(std::max(twos, fives));
}

std::string format_decimal(const Rational& value, int least, int most) {
  most = std::max(least, most);
  const Rational count = round_to(abs(value) * power_of_ten(most), 1, Rounding::half_away);
  std::string text;
  append_decimal(text, value < 0, count.get_num().get_str(), least, most);
  return text;
}

void append_decimal(std::string& out, bool negative, std::string_view digits, int least, int most) {
  if (digits == "0") {
    most = least;
  } else if (negative) {
    out += '-';
  }
  for (; most > least && digits.ends_with('0'); --most) digits.remove_suffix(1);
  const auto places = static_cast<size_t>(most);
  const size_t whole = digits.size() - std::min(places, digits.size());
  out += whole == 0 ? "0" : digits.substr(0, whole);
  if (places == 0) return;
  out += '.';
  out.append(places - (digits.size() - whole), '0');
  out += digits.substr(whole);
}

}  // namespace tariffc
