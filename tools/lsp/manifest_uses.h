// Where pack.toml names a table, a column or a revision.
#pragma once

#include "compiler/pack.h"

namespace tariffc::lsp {

/// Finds those in settings that stand one to a line. A rename that would miss others is refused, because
/// the pack would no longer compile.
std::vector<Use> manifest_uses(const Program& program);

}  // namespace tariffc::lsp
