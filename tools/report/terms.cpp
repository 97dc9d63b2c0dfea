#include "tools/report/terms.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/messages/wording.h"
#include "runtime/time/stamp.h"

namespace tariffc::report {

std::string type_name(const Program& program, const Type& type) {
  // In the order of `Kind`.
  constexpr std::array kinds{"number", "boolean", "text", "date", "timestamp", "calendar", "no value"};
  const std::string name = type.enumeration != none  ? program.enumerations[type.enumeration].name
                           : !type.unit.name.empty() ? type.unit.name
                                                     : kinds[static_cast<size_t>(type.kind)];
  return type.optional ? name + " optional" : name;
}

std::string_view role_name(const Program& program, ColumnId column) {
  switch (program.columns[column].role) {
    case Role::key: return "key";
    case Role::input: return "input";
    case Role::rule: return "rule";
    case Role::check: return program.columns[column].is_required ? "require" : "check";
    case Role::parameter: return "parameter";
    default: return "time";
  }
}

std::string describe_rows(const Program& program, const Table& table) {
  const std::string keys = table.keys.empty() ? "" : " for each " + list_words(program.names_of(table.keys));
  const std::string comma = keys.empty() ? "" : ",";
  switch (table.timing) {
    case Timing::timeless: break;
    case Timing::regular: return fmt::format("One row{}{} every {}.", keys, comma, describe(table.grain));
    case Timing::instants: return fmt::format("Rows{}{} at moments of their own.", keys, comma);
    case Timing::spans: return fmt::format("Rows{}{} with starts and ends of their own.", keys, comma);
    case Timing::onward: return fmt::format("Rows{}{} that each last until the next.", keys, comma);
  }
  return fmt::format("One row{}.", keys);
}

std::string describe_standing(const Program& program, const Revision& revision) {
  std::string text =
      revision.proposed || !revision.effective ? "proposed" : "effective " + format_date(*revision.effective);
  if (!revision.assumed.empty()) text += fmt::format(" (assumed: {})", revision.assumed);
  if (revision.builds_on != none) text += ", builds on " + program.revisions[revision.builds_on].name;
  if (revision.issued) text += ", issued " + format_date(*revision.issued);
  if (revision.review_by) text += ", review by " + format_date(*revision.review_by);
  return text;
}

std::string natural_key(const std::string& text) {
  std::string key;
  for (size_t at = 0; at < text.size();) {
    const size_t digits = std::min(text.find_first_not_of("0123456789", at), text.size()) - at;
    key += digits == 0 ? lower_case(text.substr(at, 1)) : fmt::format("{:0>12}", text.substr(at, digits));
    at += std::max(digits, size_t{1});
  }
  return key + '\0' + text;
}

std::vector<ColumnId> own_parameters(const Program& program) {
  std::vector<ColumnId> found;
  for (ColumnId id = 0; id < std::ssize(program.columns); ++id) {
    const Column& column = program.columns[id];
    if (column.role == Role::parameter && !column.is_unamended() &&
        !program.sources[column.span.file].in_library)
      found.push_back(id);
  }
  return found;
}

}  // namespace tariffc::report
