// Lexes a file, joins units up, and cuts the tokens into declarations.
#pragma once

#include <string_view>
#include <vector>

#include "runtime/messages/diagnostic.h"

namespace tariffc::syntax {

struct Token {
  size_t type;  ///< As the generated parser numbers it.
  Span span;
  std::string_view text;
  bool starts_line = false;
};

using Tokens = std::vector<Token>;

std::vector<Tokens> lex_declarations(std::string_view text, int32_t file);

/// Whether a token is a name or a keyword.
bool is_word(std::string_view text);
bool is_reserved(std::string_view word);
const std::vector<std::string>& declaration_words();

}  // namespace tariffc::syntax
