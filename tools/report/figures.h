// Figures as a page has them.
#pragma once

#include "runtime/program/program.h"
#include "tools/report/document.h"

namespace tariffc::report {

/// A plain decimal with its thousands marked.
std::string grouped(std::string decimal);

/// As accountants write it: `$1,234.50`, or `($0.75)` if negative. It is to the cent, unless that would hide
/// `least`, which is then shown to two digits.
std::string money(const Rational& amount, const Unit& unit, const Rational& least = 0);

/// The same for a text such as `-$1234.5`, with all its digits. Any other text stays as it is.
std::string as_money(const std::string& text);

/// `plain` is for the text. Money is written as `money` has it.
Cell figure_cell(const Program& program, ColumnId column, std::string plain, const Rational& value,
                 const Rational& least = 0);

/// Such as "cost ($)".
std::string title_of(const Column& column);

}  // namespace tariffc::report
