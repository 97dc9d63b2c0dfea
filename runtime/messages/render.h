// Draws a diagnostic for a person: the source lines, with the spans marked.
#pragma once

#include <string>

#include "runtime/messages/diagnostic.h"

namespace tariffc {

std::string render(const Diagnostic& diagnostic, const Sources& sources, bool colour = false);
std::string render(const Diagnostics& diagnostics, const Sources& sources, bool colour = false);

}  // namespace tariffc
