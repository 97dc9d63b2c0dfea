#include "runtime/run/choices.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/program/needs.h"
#include "runtime/time/stamp.h"

namespace tariffc {
namespace {

Date date_option(std::string_view option, const std::string& text) {
  const auto date = parse_date(text);
  if (!date)
    refuse_call(fmt::format("{} in `{}` is not a date", in_quotes(text), option), "write it like 2013-07-01");
  return *date;
}

Adoption adoption_of(const Program& program, const std::string& text) {
  const size_t at = text.find('@');
  const std::string name = text.substr(0, at);
  std::vector<std::string> proposals;
  for (const Revision& each : program.revisions) {
    if (each.proposed) proposals.push_back(each.name);
  }
  const int32_t revision = program.find_revision(name);
  if (revision == none)
    refuse_call(fmt::format("the pack has no revision `{}`", name), suggest(name, proposals, "proposals"));
  if (!program.revisions[revision].proposed) {
    refuse_call(fmt::format("`{}` is not a proposal: it applies from its own date", name),
                fmt::format("to apply it to every row, use `--as-of {}`",
                            format_date(program.revisions[revision].effective.value_or(0))));
  }
  return {revision,
          at == std::string::npos ? std::nullopt : std::optional(date_option("--with", text.substr(at + 1)))};
}

}  // namespace

Dating dating_named(const Program& program, const std::string& known_at, const std::vector<std::string>& with,
                    const std::string& as_of) {
  Dating dating;
  if (!known_at.empty()) dating.known_at = date_option("--known-at", known_at);
  if (!as_of.empty()) dating.as_of = date_option("--as-of", as_of);
  for (const std::string& each : with) dating.with.push_back(adoption_of(program, each));
  return dating;
}

TableId table_named(const Program& program, const std::string& name) {
  const TableId table = program.find_table(name);
  if (table == none)
    refuse_call(fmt::format("the pack has no table `{}`", name),
                suggest(name, program.table_names(), "tables"));
  return table;
}

TableId input_table_named(const Program& program, const std::string& name) {
  const TableId table = table_named(program, name);
  if (const TableId root = program.root_of(table); root != table) {
    refuse_call(fmt::format("`{}` comes from another table, so it takes no input", name),
                fmt::format("it is computed from `{}`", program.tables[root].name));
  }
  return table;
}

void add_inputs_at(const Program& program, const std::string& table_name, const std::string& path,
                   std::vector<Input>& inputs) {
  const TableId table = input_table_named(program, table_name);
  if (path == "-" && std::ranges::count(inputs, path, &Input::name) > 0)
    refuse_call("standard input can be read only once");
  std::ranges::move(expand(table, path, program.tables[table].name), std::back_inserter(inputs));
}

DateOrder date_order_named(const std::string& order) {
  if (order.empty()) return DateOrder::year_first;
  if (order != "month/day/year" && order != "day/month/year")
    refuse_call(in_quotes(order) + " is not an order for `--dates`",
                "write month/day/year or day/month/year");
  return order[0] == 'm' ? DateOrder::month_first : DateOrder::day_first;
}

uint64_t memory_named(const std::string& size) {
  if (size.empty()) return 0;
  const size_t end = std::min(size.find_first_not_of("0123456789."), size.size());
  const auto count = parse_decimal(std::string_view(size).substr(0, end));
  const std::string unit = lower_case(trim(std::string_view(size).substr(end)));
  const size_t prefix = unit.empty() ? std::string_view::npos : std::string_view("kmgt").find(unit[0]);
  const std::string rest = prefix == std::string_view::npos ? "" : unit.substr(1);
  const bool is_size =
      count && prefix != std::string_view::npos && (rest.empty() || rest == "b" || rest == "ib");
  const auto bytes =
      is_size
          ? to_int64(round_to(count->value() * power(rest == "b" ? 1000 : 1024, static_cast<int>(prefix) + 1),
                              1, Rounding::floor))
          : std::nullopt;
  if (bytes.value_or(0) == 0)
    refuse_call(in_quotes(size) + " is not a size for `--memory`",
                "write a number and a unit from KiB to TiB, such as 512MiB or 2GB");
  return static_cast<uint64_t>(*bytes);
}

ColumnId column_named(const Program& program, const std::string& full_name) {
  const size_t dot = full_name.find('.');
  if (dot == std::string::npos)
    refuse_call(fmt::format("{} does not name a table and a rule", in_quotes(full_name)),
                "write it as `TABLE.RULE`");
  return output_named(program, full_name.substr(0, dot), {full_name.substr(dot + 1)}).columns.back();
}

Output whole_table(const Program& program, TableId table) {
  Output output{table, program.identity_of(table), program.columns_of(table, Role::check)};
  std::erase_if(output.checks, [&](ColumnId id) { return program.columns[id].is_required; });
  std::vector<ColumnId> values = program.columns_of(table, Role::rule);
  if (values.empty()) values = program.columns_of(table, Role::input);
  output.columns.insert(output.columns.end(), values.begin(), values.end());
  return output;
}

std::vector<std::string> tables_lacking(const Program& program, const Schedule& schedule,
                                        const Request& request, ColumnId column) {
  const Needs needs(program, schedule, {{program.columns[column].table, {column}}});
  std::vector<std::string> names;
  for (TableId id = 0; id < std::ssize(program.tables); ++id) {
    if (needs.always_needs_table(id) && request.lacks(program, id)) names.push_back(program.tables[id].name);
  }
  return names;
}

EveryTable every_table(const Program& program, const Request& request) {
  EveryTable all;
  const Schedule schedule(program, request.dating);
  std::set<std::string> lacking;
  std::vector<std::string> dropped;
  for (const std::string& name : program.table_names()) {
    const TableId table = program.find_table(name);
    const std::vector<TableId> roots = program.roots_of(table);
    if (std::ranges::none_of(roots, [&](TableId root) { return request.gives(root); })) continue;
    const auto lacks_input = [&](ColumnId id) {
      const std::vector<std::string> tables = tables_lacking(program, schedule, request, id);
      lacking.insert(tables.begin(), tables.end());
      if (!tables.empty()) dropped.push_back(program.full_name(id));
      return !tables.empty();
    };
    Output output = whole_table(program, table);
    std::erase_if(output.columns, lacks_input);
    // The run itself names the checks that it cannot apply.
    std::erase_if(output.checks,
                  [&](ColumnId id) { return !tables_lacking(program, schedule, request, id).empty(); });
    if (!output.columns.empty() || !output.checks.empty()) all.outputs.push_back(std::move(output));
  }
  if (all.outputs.empty())
    throw Refusal(error(Code::missing_input, "no input was given").note("add `--input TABLE=FILE`"));
  if (dropped.empty()) return all;
  all.warnings.push_back(
      warning(Code::missing_input, fmt::format("without {}, some rules are left out",
                                               list_names({lacking.begin(), lacking.end()})))
          .note("they are " + list_names(dropped)));
  return all;
}

Output output_named(const Program& program, const std::string& table_name,
                    const std::vector<std::string>& columns) {
  const TableId table = table_named(program, table_name);
  if (columns.empty()) return whole_table(program, table);
  Output output{table};
  const std::vector<ColumnId> identity = program.identity_of(table);
  for (const std::string& each : columns) {
    const std::string name(trim(each));
    const ColumnId id = program.find_column(table, name);
    if (id == none) {
      refuse_call(fmt::format("table `{}` has no column `{}`", table_name, name),
                  suggest(name, program.names_of(program.tables[table].columns), "columns"));
    }
    if (std::ranges::count(output.columns, id) > 0)
      refuse_call(fmt::format("`--columns` names `{}` twice", name));
    output.columns.push_back(id);
    if (program.columns[id].role == Role::check && !program.columns[id].is_required)
      output.checks.push_back(id);
  }
  if (std::ranges::find_first_of(output.columns, identity) == output.columns.end()) {
    output.columns.insert(output.columns.begin(), identity.begin(), identity.end());
  }
  return output;
}

}  // namespace tariffc
