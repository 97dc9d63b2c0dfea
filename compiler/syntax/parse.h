// Text to tree.
#pragma once

#include "compiler/syntax/tree.h"

namespace tariffc::syntax {

inline constexpr int language_version = 1;

/// Adds the declarations of one file to `tree`, and an error for each that cannot be parsed.
void parse(const Sources& sources, int32_t file, Tree& tree, Diagnostics& diagnostics);

}  // namespace tariffc::syntax
