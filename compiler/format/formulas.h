// Where a formula's lines break: only where it does not fit, and then at its loosest joints first.
#pragma once

#include <span>

#include "compiler/format/sheet.h"

namespace tariffc::formatting {

/// Promises the breaks that are made whatever the width: those of `decide`, `let` and `else if`.
void promise_formula_breaks(Sheet& sheet, const Phrase& phrase);

void lay_out_formula(Sheet& sheet, const Phrase& phrase);

/// Lays out the `value` of something that starts at `first`: on the same line if all fits, or else below.
void lay_out_value(Sheet& sheet, size_t first, const Phrase& value);

/// Lays out what stands between brackets: `step` further in on the next line if it fits there, or else one to
/// a line.
void lay_out_list(Sheet& sheet, std::span<const Phrase> items, size_t step);

}  // namespace tariffc::formatting
