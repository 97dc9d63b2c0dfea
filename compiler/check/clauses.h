// Works out the rows that an aggregate or window takes from its clauses and the tables it names.
#pragma once

#include "compiler/check/rows.h"

namespace tariffc::checking {

/// The clause of `call` that starts with `keyword`, or null.
const Expression* find_clause(const Expression& call, std::string_view keyword);

/// Rejects a clause that is repeated, or whose keyword is not in the space-separated `allowed`.
void require_clauses(const Scope& scope, const Expression& call, std::string_view allowed);

/// The mention of the other table that an aggregate runs over, or null if it runs over its own.
/// Only the first `values` of its arguments are of each row taken.
const Expression* find_other_table(const Scope& scope, const Expression& call, size_t values = 1);

/// Applies `skipping gaps` and `allowing`.
void apply_allowances(Rows& rows, const Expression& call);

/// Applies all the clauses but `weighted by`.
void apply_clauses(Rows& rows, const Expression& call);

/// Takes the rows `from` to `to` after this one, in the order that the clauses gave.
void set_window(Rows& rows, const Expression& call, int64_t from, int64_t to);

}  // namespace tariffc::checking
