// What does not depend on the width of the page: which tokens touch, and the columns of example tables.
#pragma once

#include "compiler/format/sheet.h"

namespace tariffc::formatting {

void set_spacing(Sheet& sheet, const Phrase& phrase);

/// Pads the cells of the rows `first` to `last` so that their bars line up.
void align_rows(Sheet& sheet, size_t first, size_t last);

}  // namespace tariffc::formatting
