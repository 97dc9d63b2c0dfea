// Words syntax errors for an analyst. ANTLR's own messages are never shown.
#pragma once

#include <optional>

#include "compiler/syntax/tokens.h"

namespace tariffc::syntax {

/// A character that is no part of the language, or a figure that would be misread.
std::optional<Diagnostic> find_bad_token(const Tokens& tokens);

/// The parser stopped at `tokens[at]`, or at the end. `expected` has the display names of the tokens
/// that could have come there, such as `'then'` or `NAME`.
Diagnostic describe_mistake(const Tokens& tokens, size_t at, const std::vector<std::string>& expected);

}  // namespace tariffc::syntax
