// Joins the declarations of a pack to those of the packs that it builds on.
#pragma once

#include "compiler/syntax/tree.h"

namespace tariffc::syntax {

/// Puts `prefix` before every name that `tree` declares, but for units, columns and members.
void add_prefix(Tree& tree, const std::string& prefix);

/// Adds the declarations of `more`. Those that say `amend` are folded into what they amend.
void build_on(Tree& tree, Tree more, const Sources& sources, Diagnostics& diagnostics);

}  // namespace tariffc::syntax
