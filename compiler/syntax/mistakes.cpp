#include "compiler/syntax/mistakes.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "runtime/messages/wording.h"
#include "runtime/program/currencies.h"

namespace tariffc::syntax {
namespace {

/// What documents and word processors put in place of the language's own marks.
std::string advice_on_character(std::string_view character) {
  static const std::map<std::string_view, std::pair<std::string_view, std::string_view>> known{
      {"−", {"a typeset minus sign", "`-`"}},
      {"–", {"an en dash", "`-`"}},
      {"—", {"an em dash", "`-`"}},
      {"×", {"a multiplication sign", "`*`"}},
      {"·", {"a middle dot", "`*`"}},
      {"÷", {"a division sign", "`/`"}},
      {"≤", {"a typeset comparison", "`<=`"}},
      {"≥", {"a typeset comparison", "`>=`"}},
      {"≠", {"a typeset comparison", "`!=`"}},
      {"“", {"a curly quotation mark", "`\"`"}},
      {"”", {"a curly quotation mark", "`\"`"}},
      {"‘", {"a curly quotation mark", "`\"`"}},
      {"’", {"a curly quotation mark", "`\"`"}},
      {"\u00A0", {"a no-break space", "a plain space"}},
      {"\u200B", {"a zero-width space", "nothing"}},
      {"'", {"a single quotation mark", "`\"`"}},
      {"&", {"an ampersand", "`and`"}},
      {"!", {"an exclamation mark", "`not`"}},
      {";", {"a semicolon", "`,` between two values, and nothing at the end of a line,"}},
  };
  const auto found = known.find(character);
  if (found == known.end())
    return "outside texts and comments, a rule file uses ASCII letters, digits and marks";
  return fmt::format("that is {}; write {} instead", found->second.first, found->second.second);
}

bool is_figure(const Token& token) {
  const std::string_view digits = token.text.substr(currency_sign_of(token.text).size());
  return !digits.empty() && digits.find_first_not_of("0123456789.") == std::string_view::npos &&
         digits != ".";
}

std::string describe_expected(const std::vector<std::string>& expected) {
  const auto has = [&](std::string_view name) { return std::ranges::count(expected, name) > 0; };
  if (has("MONEY") && has("'('")) return "a value";
  if (has("'language'") && !has("NAME"))
    return "a declaration, such as `table`, `parameter`, `rule`, `check` or `example`";
  if (has("')'") && has("'where'")) return has("','") ? "`,` or `)`" : "`)`";
  if (has("NAME") && has("'$'")) return "a type or a unit";
  static const std::map<std::string, std::string> kinds{{"NAME", "a name"},
                                                        {"NUMBER", "a number"},
                                                        {"DATE", "a date"},
                                                        {"STRING", "a text in quotation marks"},
                                                        {"ROW", "a row of cells"}};
  std::vector<std::string> words;
  for (const std::string& name : expected) {
    if (const auto kind = kinds.find(name); kind != kinds.end()) words.push_back(kind->second);
    if (!name.starts_with('\'')) continue;
    const std::string text = name.substr(1, name.size() - 2);
    if (!has("NAME") || !is_word(text) || is_reserved(text)) words.push_back("`" + text + "`");
  }
  return list_words(words, "or");
}

std::string advice_on_equals(const Tokens& tokens, std::string_view after,
                             const std::vector<std::string>& expected) {
  const auto has = [&](std::string_view name) { return std::ranges::count(expected, name) > 0; };
  if (after == ">" || after == "<") return fmt::format("write `{}=`", after);
  if (has("':'")) return "give the type before the formula, as in `: MWh =`";
  if (tokens[0].text == "enum") return "leave it out: `enum NAME { a, b }`";
  if (tokens[0].text == "table" && has("'input'"))
    return "for a value to use where a cell is empty, write `default`";
  if (has("'then'") && std::ranges::count(tokens, "decide", &Token::text) > 0)
    return "a case is written `when PATTERN then VALUE`";
  return "to compare two values, write `==`";
}

std::string advice_on(const Tokens& tokens, size_t at, const std::vector<std::string>& expected) {
  const auto has = [&](std::string_view name) { return std::ranges::count(expected, name) > 0; };
  const std::string_view found = at < tokens.size() ? tokens[at].text : "";
  const std::string_view before = at > 0 ? tokens[at - 1].text : "";
  const std::string_view after = at + 1 < tokens.size() ? tokens[at + 1].text : "";
  if (found == "elif" || found == "elseif") return "write `else if`";
  if (const std::string lower = lower_case(found); lower != found && is_reserved(lower))
    return fmt::format("write `{}`", lower);
  if (found == "," && tokens[0].text == "table") return "a table's fields have no commas between them";
  if (found == "," && std::ranges::adjacent_find(tokens.begin(), tokens.begin() + static_cast<ptrdiff_t>(at),
                                                 [](const Token& a, const Token& b) {
                                                   return a.text == "if" && b.text == "(" &&
                                                          a.span.end == b.span.begin;
                                                 }) != tokens.begin() + static_cast<ptrdiff_t>(at))
    return "write `if CONDITION then VALUE else OTHER`";
  if (has("'else'") && found != "=")
    return "every `if` needs an `else`, so that no row is left without a value";
  if (found == "=") return advice_on_equals(tokens, after, expected);
  if (found == "*" && before == "*") return "for a power, write `^`";
  if (found.starts_with('|'))
    return found.starts_with("||") || !has("MONEY") ? "write `or`" : "for an absolute value, write `abs(…)`";
  if (before == "when" ||
      (at > 1 && tokens[at - 2].text == "when" && has("')'") && tokens[0].text != "table"))
    return has("')'") ? "to take only the rows that meet a condition, write `where`" : "";
  if (found == ">" && before == "<") return "for \"is not equal to\", write `!=`";
  if (found == "/" && (before == "/" || after == "/")) return "a comment starts with `#`";
  if (!found.empty() && currency_sign_of(found) == found)
    return fmt::format("an amount of money is written `{0}5`, or `-{0}5`", found);
  if (before == "in" && expected == std::vector<std::string>{"'('"})
    return "the values come in round brackets, as in `zone in (east, west)`";
  if (has("'.'") && tokens[0].text != "curve")
    return "a rule or check is named with its table, as in `intervals.cost`";
  if (is_reserved(found) && has("NAME") && !has("MONEY"))
    return fmt::format("`{}` is reserved, and cannot be a name", found);
  std::vector<std::string> words;
  for (const std::string& name : expected) {
    if (name.starts_with('\'') && is_word(name.substr(1))) words.push_back(name.substr(1, name.size() - 2));
  }
  if (at > 0 && !found.empty() && !tokens[at].starts_line && has("'language'") && !has("NAME")) {
    return is_word(found) || is_figure(tokens[at]) ? "is an operator missing before it?" : "";
  }
  return is_word(found) && !has("NAME") ? did_you_mean(found, words) : "";
}

}  // namespace

std::optional<Diagnostic> find_bad_token(const Tokens& tokens) {
  for (size_t at = 0; at < tokens.size(); ++at) {
    const Token& token = tokens[at];
    const auto lead = static_cast<unsigned char>(token.text[0]);
    if (token.text == "\"") {
      return error(Code::syntax, "this text has no closing quotation mark on its line")
          .at(token.span)
          .note(R"(inside a text, write \" for a quotation mark and \\ for a backslash)");
    }
    if ((lead >= 0x7F && currency_sign_of(token.text).empty()) || lead < 0x20 ||
        (token.text.size() == 1 &&
         std::string_view("'&!;?\\`").find(token.text[0]) != std::string_view::npos)) {
      // Each byte of a character is a token of its own.
      size_t length = 1;
      while (lead >= 0xC0 && at + length < tokens.size() && (tokens[at + length].text[0] & 0xC0) == 0x80)
        ++length;
      std::string character;
      for (size_t i = 0; i < length; ++i) character += tokens[at + i].text;
      return error(Code::syntax, fmt::format("the character `{}` has no meaning here", character))
          .at(token.span.through(tokens[at + length - 1].span))
          .note(advice_on_character(character));
    }
    if (token.text != "," || at == 0 || at + 1 == tokens.size()) continue;
    const Token& left = tokens[at - 1];
    const Token& right = tokens[at + 1];
    if (is_figure(left) && is_figure(right) && left.span.end + 1 == right.span.begin &&
        std::min(right.text.find('.'), right.text.size()) == 3 && currency_sign_of(right.text).empty()) {
      return error(Code::syntax, "a figure cannot have a comma in it")
          .at(left.span.through(right.span))
          .note(fmt::format("write {0}{1} or {0}_{1}; between two values, put a space after the comma",
                            left.text, right.text))
          .note(fmt::format("if the comma is a decimal mark, write {}.{}", left.text, right.text));
    }
  }
  return std::nullopt;
}

Diagnostic describe_mistake(const Tokens& tokens, size_t at, const std::vector<std::string>& expected) {
  const std::string wanted = describe_expected(expected);
  if (at >= tokens.size()) {
    return error(Code::syntax, wanted.empty() ? "the declaration stops short"
                                              : fmt::format("expected {} after this", wanted))
        .at(tokens.back().span)
        .note(advice_on(tokens, at, expected));
  }
  const std::string_view found = tokens[at].text.substr(0, tokens[at].text.starts_with('|') ? 1 : 60);
  const bool overruns = wanted.starts_with("a declaration") && !tokens[at].starts_line;
  return error(Code::syntax, wanted.empty() || overruns
                                 ? fmt::format("did not expect `{}` here", found)
                                 : fmt::format("expected {}, but found `{}`", wanted, found))
      .at(tokens[at].span)
      .note(advice_on(tokens, at, expected));
}

}  // namespace tariffc::syntax
