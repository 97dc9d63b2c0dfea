// Renames something everywhere, and proves that the pack still means the same.
#pragma once

#include "tools/lsp/analysis.h"

namespace tariffc::lsp {

/// The names that must change along with `word`: its declaration, the uses, and the columns of other
/// tables that are matched to it by name. Throws a `Refusal` if it cannot be renamed.
std::set<Span> names_tied_to(const Analysis& analysis, Span word);

/// Compiles the pack with `name` in each of these places. Throws a `Refusal` unless it has no errors, and
/// every name in it stands for what it did.
void check_rename(const Analysis& analysis, const std::set<Span>& places, const std::string& name);

}  // namespace tariffc::lsp
