// Text to tree.
#pragma once

#include "compiler/syntax/tree.h"

namespace tariffc::syntax {

inline constexpr int language_version = 1;

/// Adds the declarations of one file to `tree`, and an error for each that cannot be parsed.
/// Citations that name no document are of `document`, if there is one.
void parse(const Sources& sources, int32_t file, Tree& tree, Diagnostics& diagnostics,
           std::string_view document = {});

}  // namespace tariffc::syntax
