#include "tools/cli/needed_inputs.h"

#include <algorithm>

#include "runtime/messages/wording.h"
#include "runtime/run/job.h"
#include "runtime/tables/context.h"
#include "tools/report/terms.h"

namespace tariffc::cli {

std::vector<NeededInput> needed_inputs(const Program& program, const std::vector<Output>& outputs,
                                       const Options& options) {
  const Schedule schedule(program, dating_of(program, options));
  const std::vector<ColumnId> checks =
      checks_of_tables_read(program, Needs(program, schedule, outputs), outputs);
  const Needs needs(program, schedule, outputs, false, checks);
  std::vector<NeededInput> all;
  for (TableId id = 0; id < std::ssize(program.tables); ++id) {
    const Table& table = program.tables[id];
    if (table.source != none || !needs.needs_table(id)) continue;
    using enum NeededInput::Is;
    NeededInput& input = all.emplace_back(NeededInput{id,
                                                      !needs.result_needs_table(id)  ? for_checks
                                                      : table.is_optional            ? optional
                                                      : needs.always_needs_table(id) ? always
                                                                                     : on_some_dates,
                                                      program.identity_of(id)});
    for (const ColumnId column : program.columns_of(id, Role::input)) {
      if (needs.needs(column)) input.columns.push_back(column);
      if (needs.needs(column) && !needs.result_needs(column)) input.for_checks.push_back(column);
    }
  }
  std::ranges::stable_sort(all, {}, &NeededInput::is);
  return all;
}

std::string what_to_write(const Program& program, const Column& column) {
  Type type = column.type;
  type.optional = false;
  std::string text = type.enumeration == none
                         ? report::type_name(program, type)
                         : list_words(program.enumerations[type.enumeration].members, "or");
  if (type.kind == Kind::date) text = "a date, as 2013-07-01";
  if (type.kind == Kind::timestamp) text = "a time, as 2013-07-01 14:00";
  if (type.kind == Kind::boolean) text = "true or false";
  if (column.fallback) text += "; if empty, " + default_of(program, column);
  if (!column.required_when.empty()) return text + "; required when " + column.required_when;
  return column.type.optional ? text + "; can be empty" : text;
}

}  // namespace tariffc::cli
