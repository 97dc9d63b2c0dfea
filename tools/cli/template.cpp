#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/output/csv.h"
#include "runtime/output/draft.h"
#include "runtime/tables/context.h"
#include "tools/cli/commands.h"
#include "tools/cli/needed_inputs.h"
#include "tools/cli/packs.h"
#include "tools/report/document.h"
#include "tools/report/terms.h"

namespace tariffc::cli {
namespace {

Status print_template(const Program& program, const std::string& name, const Console& console) {
  const TableId table = table_named(program, name);
  if (const TableId root = program.root_of(table); root != table) {
    refuse_call(fmt::format("`{}` comes from another table, so it is read from no file", name),
                fmt::format("try `--template {}`, or add `--out DIR` for the headings of all that it needs",
                            program.tables[root].name));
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

/// A file of headings for each input table, so that the folder can be filled in and given to `--inputs`.
Status write_templates(const Program& program, const std::string& name, const Options& options,
                       const Console& console) {
  namespace fs = std::filesystem;
  std::vector<Output> outputs;
  for (const std::string& each : name.empty() ? program.table_names() : std::vector{name})
    outputs.push_back(output_named(program, each, options.columns));
  const std::vector<NeededInput> inputs = needed_inputs(program, outputs, options);
  const auto path_of = [&](const NeededInput& input) {
    return fs::path(options.out) / (program.tables[input.table].name + ".csv");
  };
  for (const NeededInput& input : inputs) {
    if (!fs::exists(fs::symlink_status(path_of(input)))) continue;
    throw Refusal(
        error(Code::cannot_write, path_of(input).string() + " is there already, so no template was written")
            .note("give `--out` another folder"));
  }
  fs::create_directories(options.out);
  for (const NeededInput& input : inputs) {
    Draft draft(options.out);
    draft.write(csv_line(program.names_of(input.columns)));
    draft.save(path_of(input));
    console.out(printable(path_of(input).string()) + "\n");
  }
  return Status::well;
}

}  // namespace

Status template_command(const Options& options, const Console& console, Jit& /*jit*/) {
  if (options.has_inputs() || !options.out_file.empty() ||
      (!options.format.empty() && options.format != "csv"))
    refuse_call("`--template` gives CSV headings, and runs nothing",
                "leave out `--input`, `--inputs`, `--out-file` and `--format`");
  if (!options.template_table.empty() && !options.table.empty() && options.table != options.template_table)
    refuse_call("`--template` and `--table` name different tables", "leave out `--table`");
  const std::string& name = options.table.empty() ? options.template_table : options.table;
  if (name.empty() && options.out.empty())
    refuse_call("say which headings to give",
                "write `--template TABLE`, or add `--out DIR` for those of every input table");
  return with_pack(options, console, [&](const Pack& pack) {
    return options.out.empty() ? print_template(pack.program, name, console)
                               : write_templates(pack.program, name, options, console);
  });
}

}  // namespace tariffc::cli
