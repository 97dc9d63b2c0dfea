// Runs the generated parser. Only the files of this folder may include this.
#pragma once

#include <functional>

#include "TariffParser.h"
#include "compiler/syntax/tokens.h"

namespace tariffc::syntax {

using TakeDeclaration = std::function<void(TariffParser::DeclarationContext*, const TariffParser&)>;

/// Hands over each declaration in `tokens`, or throws a `Refusal` for the first mistake.
void recognize(const Tokens& tokens, const TakeDeclaration& take);

}  // namespace tariffc::syntax
