#include "compiler/syntax/tokens.h"

#include <algorithm>

#include "TariffLexer.h"
#include "TariffParser.h"
#include "runtime/messages/wording.h"
#include "runtime/program/currencies.h"

namespace tariffc::syntax {
namespace {

Tokens lex(std::string_view text, int32_t file) {
  // ANTLR counts characters. With one stand-in for each byte outside ASCII, it counts bytes.
  std::string ascii(text);
  std::ranges::replace_if(
      ascii, [](unsigned char byte) { return byte >= 0x80 || byte == 1 || byte == 2; }, '\x7F');
  for (size_t at = 0; at < text.size(); ++at) {
    const size_t length = currency_sign_of(text.substr(at)).size();
    if (length > 1) ascii.replace(at, length, "\x01\x02\x02", length);
  }
  antlr4::ANTLRInputStream stream(ascii);
  TariffLexer lexer(&stream);
  lexer.removeErrorListeners();
  Tokens tokens;
  size_t line = 0;
  for (auto token = lexer.nextToken(); token->getType() != antlr4::Token::EOF; token = lexer.nextToken()) {
    const Span span{file, static_cast<uint32_t>(token->getStartIndex()),
                    static_cast<uint32_t>(token->getStopIndex() + 1)};
    tokens.push_back(
        {token->getType(), span, text.substr(span.begin, span.end - span.begin), token->getLine() != line});
    line = token->getLine();
  }
  return tokens;
}

/// Words that became keywords after the first release can still name units.
bool is_unit_name(const Token& token) {
  constexpr std::array later{"require", "allowing", "amend",  "falling", "required",
                             "rising",  "sloping",  "taking", "to"};
  return token.type == TariffParser::NAME || token.type == TariffParser::CURRENCY || token.text == "$" ||
         token.text == "%" || std::ranges::count(later, token.text) > 0;
}

/// Whether such a word is a keyword here, by the word after it.
bool opens_phrase(std::string_view word, std::string_view next) {
  return (word == "allowing" && (next == "none" || next == "others" || next == "overlaps")) ||
         (word == "taking" && (next == "first" || next == "last")) || (word == "sloping" && next == "to");
}

/// Where the unit ends that follows the figure at `at`: just after the figure if there is none.
size_t end_of_unit(const Tokens& tokens, size_t at) {
  const auto touches = [&](size_t i) {
    return i < tokens.size() && tokens[i].span.begin == tokens[i - 1].span.end;
  };
  size_t end = at + 1;
  if (tokens[at].type == TariffParser::NUMBER) {
    if (end == tokens.size() || tokens[end].starts_line || !is_unit_name(tokens[end])) return end;
    if (end + 1 < tokens.size() && opens_phrase(tokens[end].text, tokens[end + 1].text)) return end;
    ++end;
  }
  for (; touches(end) && touches(end + 1); end += 2) {
    const std::string_view mark = tokens[end].text;
    const bool opens_money = end == at + 1;
    const bool is_call = touches(end + 2) && (tokens[end + 2].text == "(" || tokens[end + 2].text == ".");
    const bool joins = (mark == "/" || (!opens_money && (mark == "-" || mark == "*"))) &&
                       is_unit_name(tokens[end + 1]) && !is_call;
    if (!joins && (opens_money || mark != "^" || tokens[end + 1].type != TariffParser::NUMBER)) break;
  }
  return end;
}

Tokens join_units(const Tokens& tokens, std::string_view text) {
  Tokens joined;
  for (size_t at = 0; at < tokens.size(); ++at) {
    joined.push_back(tokens[at]);
    if (tokens[at].type != TariffParser::NUMBER && tokens[at].type != TariffParser::MONEY) continue;
    if (at > 0 && tokens[at - 1].text == "^") continue;
    const size_t end = end_of_unit(tokens, at);
    if (end == at + 1) continue;
    const Span span = tokens[at + 1].span.through(tokens[end - 1].span);
    joined.push_back({TariffParser::UNIT, span, text.substr(span.begin, span.end - span.begin)});
    at = end - 1;
  }
  return joined;
}

bool starts_declaration(const Tokens& tokens, size_t at, int depth, std::string_view text) {
  const Token& token = tokens[at];
  if (!token.starts_line || !is_word(token.text) || is_reserved(token.text) || at + 1 == tokens.size())
    return false;
  const Token& next = tokens[at + 1];
  const bool names_something =
      is_word(next.text)
          ? !is_reserved(next.text)
          : next.type == TariffParser::STRING || next.type == TariffParser::NUMBER || is_unit_name(next);
  if (!names_something || next.starts_line) return false;
  const bool at_margin = token.span.begin == 0 || text[token.span.begin - 1] == '\n';
  // In a released file, a line can start with a column of that name, as in `require across unit`.
  if (token.text == "require" && !at_margin && (at + 2 == tokens.size() || tokens[at + 2].text != "."))
    return false;
  if (token.text == "amend") return depth == 0 && std::ranges::count(declaration_words(), next.text) > 0;
  if (std::ranges::count(declaration_words(), token.text) > 0) return at_margin || depth == 0;
  return at_margin && depth == 0 && token.type == TariffParser::NAME;  // A misspelt keyword.
}

/// Whether the brackets that open at `at` hold several values.
bool opens_list(const Tokens& tokens, size_t at) {
  for (int depth = 0; at < tokens.size(); ++at) {
    const std::string_view mark = tokens[at].text;
    if (depth == 1 && (mark == "," || mark == "decide")) return mark == ",";
    depth += mark == "(" || mark == "[" || mark == "{"   ? 1
             : mark == ")" || mark == "]" || mark == "}" ? -1
                                                         : 0;
    if (depth == 0) break;
  }
  return false;
}

/// An `in` ends the nearest open `let` in its own brackets, unless a list follows it.
void mark_memberships(Tokens& tokens) {
  std::vector<int> open_lets{0};
  for (size_t at = 0; at < tokens.size(); ++at) {
    const std::string_view mark = tokens[at].text;
    if (mark == "(" || mark == "[" || mark == "{") open_lets.push_back(0);
    if ((mark == ")" || mark == "]" || mark == "}") && open_lets.size() > 1) open_lets.pop_back();
    if (mark == "let") ++open_lets.back();
    if (mark != "in" || at == 0) continue;
    if (open_lets.back() == 0 || tokens[at - 1].text == "not" || opens_list(tokens, at + 1)) {
      tokens[at].type = TariffParser::AMONG;
    } else {
      --open_lets.back();
    }
  }
}

}  // namespace

Cells split_row(std::string_view row) {
  Cells split;
  split.is_dashes =
      row.find("---") != std::string_view::npos && row.find_first_not_of("|-: \t") == std::string_view::npos;
  for (size_t begin = 1; begin <= row.size();) {
    const size_t end = std::min(row.find('|', begin), row.size());
    const std::string_view cell = row.substr(begin, end - begin);
    if (end == row.size() && !split.cells.empty() && (trim(cell).empty() || trim(cell).starts_with('#'))) {
      split.comment = trim(cell);
      break;
    }
    split.cells.push_back(cell);
    begin = end + 1;
  }
  return split;
}

bool is_word(std::string_view text) {
  return !text.empty() && (std::isalpha(static_cast<unsigned char>(text[0])) != 0 || text[0] == '_');
}

bool is_name(std::string_view text) {
  return is_word(text) && !is_reserved(text) &&
         std::ranges::all_of(text, [](unsigned char byte) { return std::isalnum(byte) != 0 || byte == '_'; });
}

bool is_reserved(std::string_view word) {
  constexpr std::array reserved{"and", "decide", "else",      "false", "from", "if",   "in",   "let",
                                "not", "or",     "otherwise", "then",  "true", "when", "where"};
  return std::ranges::count(reserved, word) > 0;
}

const std::vector<std::string>& declaration_words() {
  static const std::vector<std::string> words{"table",    "parameter", "rule",     "check",   "example",
                                              "function", "curve",     "calendar", "fit",     "enum",
                                              "unit",     "import",    "language", "require", "amend"};
  return words;
}

std::vector<Tokens> lex_declarations(std::string_view text, int32_t file) {
  const Tokens tokens = join_units(lex(text, file), text);
  std::vector<Tokens> declarations;
  int depth = 0;
  for (size_t at = 0; at < tokens.size(); ++at) {
    if (at == 0 || starts_declaration(tokens, at, depth, text)) {
      declarations.emplace_back();
      depth = 0;
    }
    const std::string_view mark = tokens[at].text;
    if (mark == "{" || mark == "(" || mark == "[") ++depth;
    if (mark == "}" || mark == ")" || mark == "]") depth = std::max(depth - 1, 0);
    declarations.back().push_back(tokens[at]);
  }
  std::ranges::for_each(declarations, mark_memberships);
  return declarations;
}

}  // namespace tariffc::syntax
