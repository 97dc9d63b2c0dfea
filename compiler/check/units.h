// Units and types: reading their names, and saying what they are in messages.
#pragma once

#include "compiler/check/checker.h"

namespace tariffc::checking {

/// What the names in a function's `<…>` stand for.
using UnitVariables = std::map<std::string, Dimension>;

/// `a` times `b` to the power `exponent`.
Dimension combine(Dimension a, const Dimension& b, int exponent = 1);

Unit resolve_unit(Checker& checker, const Word& name, const UnitVariables& variables = {});
Type resolve_type(Checker& checker, const syntax::TypeName& name, const UnitVariables& variables = {});

Type of_kind(Kind kind);
Type number_of(Dimension dimension = {});

/// Lengths of time are held in hours, and months in a dimension of their own.
Type hours();
bool is_time(const Type& type);
bool is_months(const Type& type);

/// What a base unit measures, as the word after its colon has it; or nothing.
std::string measure_of(Checker& checker, const std::string& base);
bool has_money(Checker& checker, const Dimension& dimension);

/// As it would be written: `MWh`, `$/MWh`, `boolean`.
std::string spell(Checker& checker, const Type& type);

/// The same type, with that as its unit's name if it has a dimension and no name yet.
Type with_named_unit(Checker& checker, Type type);

/// In words where there are any: "energy", "a date".
std::string describe(Checker& checker, const Type& type);

}  // namespace tariffc::checking
