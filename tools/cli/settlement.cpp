#include "tools/cli/settlement.h"

#include <fmt/core.h>

#include <set>

#include "runtime/messages/wording.h"
#include "runtime/output/csv.h"
#include "tools/cli/json.h"
#include "tools/cli/progress.h"

namespace tariffc::cli {

Outcome run_with_options(const Program& program, Request& request, const Options& options,
                         const Console& console, Jit& jit) {
  Progress progress(console, request.inputs);
  request.progress = [&](uint64_t bytes) { progress.advance_to(bytes); };
  request.threads = options.threads;
  const NativeEngine native = jit.engine([&](const std::string& ir) {
    if (options.llvm) console.err(ir);
  });
  return tariffc::run(program, request, options.engine == "jit" ? &native : nullptr);
}

std::vector<std::string> tables_lacking(const Program& program, const Schedule& schedule,
                                        const Request& request, ColumnId column) {
  const Needs needs(program, schedule, {{program.columns[column].table, {column}}});
  std::vector<std::string> names;
  for (TableId id = 0; id < std::ssize(program.tables); ++id) {
    if (program.tables[id].source == none && needs.always_needs_table(id) && !request.gives(id))
      names.push_back(program.tables[id].name);
  }
  return names;
}

Settlement::Settlement(const Program& program, const Options& options, const std::filesystem::path& folder)
    : request{dating_of(program, options), inputs_of(program, options), {}, options.keep_going},
      program_(program),
      options_(options),
      json_(options.format == "json") {
  if (options.table.empty()) {
    choose_every_table();
  } else {
    request.outputs.push_back(output_named(program, options.table, options.columns));
  }
  const std::string extension = json_ ? ".json" : options.format == "xlsx" ? ".xlsx" : ".csv";
  for (const Output& output : request.outputs) {
    File& file = files.emplace_back(program.tables[output.table].name + extension, folder);
    if (options.format == "xlsx") file.workbook.emplace(program, output.table, output.columns, folder);
  }
  files.emplace_back("findings.csv", folder);
}

// Every table that has its input, less the rules that need a table that was not given.
void Settlement::choose_every_table() {
  const Schedule schedule(program_, request.dating);
  std::set<std::string> lacking;
  std::vector<std::string> dropped;
  for (const std::string& name : program_.table_names()) {
    const TableId table = program_.find_table(name);
    if (!request.gives(program_.root_of(table))) continue;
    const auto lacks_input = [&](ColumnId id) {
      const std::vector<std::string> tables = tables_lacking(program_, schedule, request, id);
      lacking.insert(tables.begin(), tables.end());
      if (!tables.empty()) dropped.push_back(program_.full_name(id));
      return !tables.empty();
    };
    Output output = whole_table(program_, table);
    std::erase_if(output.columns, lacks_input);
    std::erase_if(output.checks, lacks_input);
    if (!output.columns.empty() || !output.checks.empty()) request.outputs.push_back(std::move(output));
  }
  if (request.outputs.empty())
    throw Refusal(error(Code::missing_input, "no input was given").note("add `--input TABLE=FILE`"));
  if (dropped.empty()) return;
  left_out_.push_back(warning(Code::missing_input, fmt::format("without {}, some rules are left out",
                                                               list_names({lacking.begin(), lacking.end()})))
                          .note("they are " + list_names(dropped)));
}

void Settlement::write_findings(Draft& draft) const {
  draft.write(csv_line({"table", "check", "row", "message", "citation", "file", "line"}));
  for (const Finding& finding : outcome.findings) {
    const Column& check = program_.columns[finding.check];
    draft.write(csv_line({program_.tables[check.table].name, check.name, finding.row, finding.message,
                          finding.citation, finding.place.file,
                          finding.place.line == 0 ? "" : std::to_string(finding.place.line)}));
  }
}

void Settlement::run(const Console& console, Jit& jit) {
  std::vector<File*> tables;
  for (File& file : files) {
    if (&file == &files.back()) break;
    if (!file.workbook)
      file.draft.write(json_ ? "[" : csv_line(program_.names_of(request.outputs[tables.size()].columns)));
    tables.push_back(&file);
  }
  request.receive = [&](const Context& context, size_t output, Slice slice) -> InOrder {
    if (auto& workbook = tables[output]->workbook) return [&, slice] { workbook->add(context, slice); };
    return [&, file = tables[output],
            text = (json_ ? json_rows : csv_rows)(context, request.outputs[output].columns, slice)] {
      if (text.empty()) return;
      const bool drops_comma = json_ && !std::exchange(file->has_rows, true);
      file->draft.write(std::string_view(text).substr(drops_comma ? 1 : 0));
    };
  };
  outcome = run_with_options(program_, request, options_, console, jit);
  outcome.notices.insert(outcome.notices.begin(), left_out_.begin(), left_out_.end());
  for (File* file : tables) {
    if (file->workbook) file->workbook->finish(file->draft);
    if (json_) file->draft.write("\n]\n");
  }
  write_findings(files.back().draft);
}

}  // namespace tariffc::cli
