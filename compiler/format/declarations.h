// Where the lines of declarations break, and which of them line up.
#pragma once

#include "compiler/format/sheet.h"

namespace tariffc::formatting {

void lay_out_declarations(Sheet& sheet, const std::vector<Phrase>& declarations);

}  // namespace tariffc::formatting
