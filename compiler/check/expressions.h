// Checks an expression and makes its nodes.
#pragma once

#include <span>

#include "compiler/check/typing.h"

namespace tariffc::checking {

Term check_expression(const Scope& scope, const Expression& expression);

/// Goes on after a wrong one, so that all are reported, and then abandons.
std::vector<Term> check_each(const Scope& scope, std::span<const Expression> expressions);

/// As `check_expression`, but a bare name that is a member of the enumeration `hint` means that member.
Term check_against(const Scope& scope, const Expression& expression, const Type& hint);

/// The scope in which `condition` is known to be `truth`.
Scope assuming(Scope scope, const Expression& condition, bool truth);

/// A column of this level's row by name, `duration` included.
std::optional<Term> find_in_row(const Scope& scope, const std::string& name, Span span);

/// As `find_in_row`, but rejects a name that the table does not have.
Term read_in_row(const Scope& scope, const Word& name, Span span);

/// A date or a timestamp as written, in the pack's zone.
int64_t check_moment(Checker& checker, const Word& word, Kind kind);

}  // namespace tariffc::checking
