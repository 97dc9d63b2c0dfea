#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/output/csv.h"
#include "runtime/tables/context.h"
#include "tools/cli/commands.h"
#include "tools/cli/packs.h"
#include "tools/report/document.h"
#include "tools/report/terms.h"

namespace tariffc::cli {
namespace {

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
  return column.type.optional ? text + "; can be empty" : text;
}

Status print_template(const Program& program, const std::string& name, const Console& console) {
  const TableId table = table_named(program, name);
  if (const TableId root = program.root_of(table); root != table) {
    refuse_call(fmt::format("`{}` comes from another table, so it is read from no file", name),
                fmt::format("try `--template {}`", program.tables[root].name));
  }
  std::vector<ColumnId> columns = program.identity_of(table);
  std::ranges::copy(program.columns_of(table, Role::input), std::back_inserter(columns));
  console.out(csv_line(program.names_of(columns)));
  if (!console.err_is_terminal) return Status::well;
  report::Grid guide{"ll"};
  for (const ColumnId id : columns)
    guide.rows.push_back({program.columns[id].name, what_to_write(program, program.columns[id])});
  console.err(report::as_text({report::describe_rows(program, program.tables[table]), {guide}}));
  return Status::well;
}

}  // namespace

Status template_command(const Options& options, const Console& console, Jit& /*jit*/) {
  if (!options.inputs.empty() || !options.table.empty() || !options.out.empty() ||
      !options.out_file.empty() || (!options.format.empty() && options.format != "csv")) {
    refuse_call("`--template` prints CSV headings, and runs nothing",
                "leave out `--input`, `--table`, `--out`, `--out-file` and `--format`");
  }
  return with_pack(options.pack, console, [&](const Pack& pack) {
    return print_template(pack.program, options.template_table, console);
  });
}

}  // namespace tariffc::cli
