// The words in which lists, hovers and the rule book describe the parts of a pack.
#pragma once

#include "runtime/program/program.h"

namespace tariffc::report {

/// As a rule file would write it: `MWh`, `text`, `$/MWh optional`.
std::string type_name(const Program& program, const Type& type);

/// `key`, `time`, `input`, `rule`, `check`, `require` or `parameter`.
std::string_view role_name(const Program& program, ColumnId column);

/// Such as "One row for each resource, every 10 min."
std::string describe_rows(const Program& program, const Table& table);

/// Such as "effective 2005-02-01, issued 2005-01-10" or "proposed".
std::string describe_standing(const Program& program, const Revision& revision);

/// Sorts "4.2" before "4.10".
std::string natural_key(const std::string& text);

/// The pack's own parameters, in the order declared.
std::vector<ColumnId> own_parameters(const Program& program);

}  // namespace tariffc::report
