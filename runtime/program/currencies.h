// The signs that are written before an amount of money.
#pragma once

#include <string_view>

namespace tariffc {

/// The sign that `text` starts with, or nothing: `$`, or one of Unicode's for other currencies.
constexpr std::string_view currency_sign_of(std::string_view text) {
  const auto byte = [&](size_t at) { return at < text.size() ? static_cast<unsigned char>(text[at]) : 0; };
  if (byte(0) == '$') return text.substr(0, 1);
  if (byte(0) == 0xC2 && (byte(1) == 0xA3 || byte(1) == 0xA5)) return text.substr(0, 2);  // £ and ¥
  const bool is_in_block = byte(0) == 0xE2 && byte(1) == 0x82 && byte(2) >= 0xA0 && byte(2) <= 0xBF;
  return is_in_block ? text.substr(0, 3) : std::string_view();  // U+20A0 to U+20BF, which has €
}

/// The sign that an ISO 4217 code stands for in the standard library, or nothing.
constexpr std::string_view sign_of_code(std::string_view code) {
  return code == "USD" ? "$" : code == "GBP" ? "£" : code == "EUR" ? "€" : code == "JPY" ? "¥" : "";
}

}  // namespace tariffc
