// Completion: what can be written at a place. It goes by tokens, since the declaration there is unfinished.
#pragma once

#include "tools/lsp/analysis.h"

namespace tariffc::lsp {

/// The nearest in scope come first. The editor narrows them to what has been typed.
std::vector<Symbol> offers_at(const Analysis& analysis, Span caret);

}  // namespace tariffc::lsp
