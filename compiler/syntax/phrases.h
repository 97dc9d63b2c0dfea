// A file as the grammar divides it, with every token kept. `Tree` says what was meant; this, how it was put.
#pragma once

#include "compiler/syntax/tokens.h"

namespace tariffc::syntax {

/// A stretch of tokens that one rule of grammar/Tariff.g4 matched. A level of precedence that has no
/// operator is left out.
struct Phrase {
  std::string rule;
  size_t first = 0;
  size_t last = 0;
  std::vector<Phrase> parts;
};

struct Phrases {
  Tokens tokens;
  std::vector<Phrase> declarations;
};

/// The tokens point into `text`. Throws a `Refusal` for the first mistake.
Phrases parse_phrases(std::string_view text);

}  // namespace tariffc::syntax
