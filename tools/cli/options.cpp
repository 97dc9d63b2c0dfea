#include "tools/cli/options.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/time/stamp.h"

namespace tariffc::cli {
namespace {

Adoption adoption_of(const Program& program, const std::string& text) {
  const size_t at = text.find('@');
  const std::string name = text.substr(0, at);
  std::vector<std::string> proposals;
  for (const Revision& each : program.revisions) {
    if (each.proposed) proposals.push_back(each.name);
  }
  const int32_t revision = program.find_revision(name);
  if (revision == none)
    refuse(fmt::format("the pack has no revision `{}`", name), suggest(name, proposals, "proposals"));
  if (!program.revisions[revision].proposed) {
    refuse(fmt::format("`{}` is not a proposal: it applies from its own date", name),
           fmt::format("to apply it to every row, use `--as-of {}`",
                       format_date(program.revisions[revision].effective.value_or(0))));
  }
  return {revision,
          at == std::string::npos ? std::nullopt : std::optional(date_option("--with", text.substr(at + 1)))};
}

}  // namespace

void refuse(std::string message, std::string advice) {
  throw Refusal(error(Code::usage, std::move(message)).note(std::move(advice)));
}

Date date_option(std::string_view option, const std::string& text) {
  const auto date = parse_date(text);
  if (!date)
    refuse(fmt::format("{} in `{}` is not a date", in_quotes(text), option), "write it like 2013-07-01");
  return *date;
}

Dating dating_of(const Program& program, const Options& options) {
  Dating dating;
  if (!options.known_at.empty()) dating.known_at = date_option("--known-at", options.known_at);
  if (!options.as_of.empty()) dating.as_of = date_option("--as-of", options.as_of);
  for (const std::string& each : options.with) dating.with.push_back(adoption_of(program, each));
  return dating;
}

TableId table_named(const Program& program, const std::string& name) {
  const TableId table = program.find_table(name);
  if (table == none)
    refuse(fmt::format("the pack has no table `{}`", name), suggest(name, program.table_names(), "tables"));
  return table;
}

std::vector<Input> inputs_of(const Program& program, const Options& options) {
  std::vector<Input> inputs;
  for (const std::string& text : options.inputs) {
    const size_t equals = text.find('=');
    if (equals == std::string::npos || equals + 1 == text.size()) {
      refuse(fmt::format("`--input {}` does not name a table and a file", text),
             "write `--input TABLE=FILE`");
    }
    const TableId table = table_named(program, text.substr(0, equals));
    if (const TableId root = program.root_of(table); root != table) {
      refuse(fmt::format("`{}` comes from another table, so it is read from no file",
                         program.tables[table].name),
             fmt::format("it is computed from `{}`", program.tables[root].name));
    }
    const std::string path = text.substr(equals + 1);
    if (path == "-" && std::ranges::count(inputs, path, &Input::name) > 0)
      refuse("standard input can be read only once");
    std::ranges::move(expand(table, path, program.tables[table].name), std::back_inserter(inputs));
  }
  return inputs;
}

Output whole_table(const Program& program, TableId table) {
  Output output{table, program.identity_of(table), program.columns_of(table, Role::check)};
  std::vector<ColumnId> values = program.columns_of(table, Role::rule);
  if (values.empty()) values = program.columns_of(table, Role::input);
  output.columns.insert(output.columns.end(), values.begin(), values.end());
  return output;
}

Output chosen_output(const Program& program, const Options& options) {
  const TableId table = table_named(program, options.table);
  if (options.columns.empty()) return whole_table(program, table);
  Output output{table};
  const std::vector<ColumnId> identity = program.identity_of(table);
  for (const std::string& each : options.columns) {
    const std::string name(trim(each));
    const ColumnId id = program.find_column(table, name);
    if (id == none) {
      refuse(fmt::format("table `{}` has no column `{}`", options.table, name),
             suggest(name, program.names_of(program.tables[table].columns), "columns"));
    }
    if (std::ranges::count(output.columns, id) > 0) refuse(fmt::format("`--columns` names `{}` twice", name));
    output.columns.push_back(id);
    if (program.columns[id].role == Role::check) output.checks.push_back(id);
  }
  if (std::ranges::find_first_of(output.columns, identity) == output.columns.end()) {
    output.columns.insert(output.columns.begin(), identity.begin(), identity.end());
  }
  return output;
}

}  // namespace tariffc::cli
