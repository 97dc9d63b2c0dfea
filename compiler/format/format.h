// Lays a rule file out in the one canonical way. docs/editing.md describes the layout.
#pragma once

#include <string>

#include "runtime/messages/diagnostic.h"

namespace tariffc {

/// The text of the only file in `sources`, laid out. Its kind of line ending is kept. Throws a `Refusal`
/// with the file's syntax errors, or if the result would not say exactly what the file says.
std::string format_rules(const Sources& sources);

}  // namespace tariffc
