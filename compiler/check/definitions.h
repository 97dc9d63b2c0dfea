// Parameters, rules and checks: their columns, versions and formulas.
#pragma once

#include "compiler/check/checker.h"

namespace tariffc::checking {

/// Adds the column, with its type and dates but no formulas yet. `table` is `none` for a parameter.
void declare(Checker& checker, const syntax::Definition& definition, TableId table);

/// Checks the formulas of a declared column, if that has not been done.
void define(Checker& checker, ColumnId column);

/// Gives `table` a named column. Abandons if the name is taken.
ColumnId add_named_column(Checker& checker, TableId table, const Word& name, Column column);

/// Rejects a name that pack.toml does not declare.
int32_t resolve_revision(Checker& checker, const Word& name);

}  // namespace tariffc::checking
