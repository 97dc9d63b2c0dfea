// Figures as spreadsheets and reports dress them: `$1,200.50`, `($50.00)`, `1.200,5`, `3%`.
#pragma once

#include <optional>
#include <string_view>

#include "runtime/program/layout.h"
#include "runtime/program/types.h"

namespace tariffc {

/// The value in base units, if `text` is a figure that can be in `unit`. With an unknown mark, a
/// point is the decimal mark, and a comma is refused unless there is a point too.
std::optional<Rational> read_figure(std::string_view text, const Unit& unit, DecimalMark mark);

/// The mark that `text` must be written with, if only one of them makes a figure of it.
DecimalMark mark_shown_by(std::string_view text);

/// Whether a cell says that there is no value, as `N/A` and `nan` do.
bool says_no_value(std::string_view text);

}  // namespace tariffc
