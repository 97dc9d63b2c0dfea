// Unicode's own list of confusables would bring in all of ICU for the sake of a hint. These are the letters
// that a keyboard in another layout, or a word processor, puts into a Latin name.
#include "runtime/completeness/likeness.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

struct Twins {
  char32_t letter;
  std::u32string_view others;
};

constexpr std::array<Twins, 22> twins{{
    {'a', U"АаΑαÀÁÂÃÄÅàáâãäå"},
    {'b', U"ВвΒ"},
    {'c', U"СсÇç"},
    {'d', U"ԁ"},
    {'e', U"ЕеΕÈÉÊËèéêë"},
    {'h', U"НнΗһ"},
    {'j', U"Јј"},
    {'k', U"КкΚκ\u212A"},
    {'l', U"i1|ІіΙιıÌÍÎÏìíîï"},
    {'m', U"МмΜ"},
    {'n', U"ΝÑñ"},
    {'o', U"0ОоΟοÒÓÔÕÖØòóôõöø"},
    {'p', U"РрΡρ"},
    {'s', U"Ѕѕ"},
    {'t', U"ТтΤ"},
    {'u', U"ÙÚÛÜùúûü"},
    {'v', U"ν"},
    {'w', U"Ԝԝ"},
    {'x', U"ХхΧχ×"},
    {'y', U"УуΥÝýÿ"},
    {'z', U"Ζ"},
    {' ', U"\u00A0\u2212\u3000\u00B4"},
}};

char32_t take_character(std::string_view& text) {
  const size_t length = std::max<size_t>(character_length(text), 1);
  char32_t code = static_cast<unsigned char>(text[0]) & (length == 1 ? 0xFFU : 0xFFU >> (length + 1));
  for (size_t i = 1; i < length; ++i) code = (code << 6) | (static_cast<unsigned char>(text[i]) & 0x3FU);
  text.remove_prefix(length);
  return code;
}

bool is_digit(char32_t code) { return code >= '0' && code <= '9'; }

/// Soft hyphens, combining accents, and marks of no width.
bool is_invisible(char32_t code) {
  return code == 0xAD || (code >= 0x300 && code <= 0x36F) || (code >= 0x200B && code <= 0x200F) ||
         code == 0x2060 || code == 0xFEFF;
}

/// A space for anything that only separates.
char32_t folded(char32_t code) {
  if (code < 0x80) code = static_cast<char32_t>(std::tolower(static_cast<int>(code)));
  for (const auto& [letter, others] : twins) {
    if (others.find(code) != std::u32string_view::npos) return letter;
  }
  const bool separates =
      code < 0x80 ? std::isalnum(static_cast<int>(code)) == 0 : code >= 0x2000 && code <= 0x206F;
  return separates ? ' ' : code;
}

}  // namespace

std::string likeness_of(std::string_view text) {
  // Keys that run through the alphabet are meant to have both `i` and `l`.
  if (text == "i" || text == "I") return "i";
  // A spreadsheet drops the leading zeros of what looks like a number.
  if (text.find_first_not_of("0123456789") == std::string_view::npos)
    text.remove_prefix(std::min(text.find_first_not_of('0'), text.size()));
  std::string likeness;
  bool follows_digit = false;
  bool is_apart = false;
  while (!text.empty()) {
    constexpr char32_t full_width = 0xFEE0;
    char32_t code = take_character(text);
    if (code > full_width + ' ' && code <= full_width + '~') code -= full_width;
    if (is_invisible(code)) continue;
    const char32_t letter = folded(code);
    if (letter == ' ') {
      is_apart = true;
      continue;
    }
    if (is_apart && follows_digit && is_digit(code)) likeness += ' ';  // `1-23` is not `12-3`.
    likeness += letter < 0x80 ? std::string(1, static_cast<char>(letter))
                              : fmt::format("&{};", static_cast<uint32_t>(letter));
    follows_digit = is_digit(code);
    is_apart = false;
  }
  return likeness;
}

}  // namespace tariffc
