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

/// A row of an example's table, cut at its bars.
struct Cells {
  std::vector<std::string_view> cells;  ///< With their padding.
  std::string_view comment;             ///< After the last bar.
  bool is_dashes = false;               ///< A line such as `|---|---|`, which means nothing.
};

Cells split_row(std::string_view row);

/// Whether a token is a name or a keyword.
bool is_word(std::string_view text);
/// Whether a pack can give `text` as a name to something.
bool is_name(std::string_view text);
bool is_reserved(std::string_view word);
const std::vector<std::string>& declaration_words();

}  // namespace tariffc::syntax
