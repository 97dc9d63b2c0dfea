#include "tools/cli/settlement.h"

#include <fmt/core.h>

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
  request.budget.memory = memory_named(options.memory);
  const NativeEngine native = jit.engine([&](const std::string& ir) {
    if (options.llvm) console.err(ir);
  });
  return tariffc::run(program, request, options.engine == "jit" ? &native : nullptr);
}

Refusal refusal_of(const Outcome& outcome) {
  Diagnostics all = outcome.errors;
  std::ranges::copy_if(outcome.notices, std::back_inserter(all), [](const Diagnostic& each) {
    return each.code == Code::missing_rows || each.code == Code::unused_rows ||
           each.code == Code::missing_column;
  });
  return Refusal(std::move(all));
}

Settlement::Settlement(const Program& program, const Options& options, const std::filesystem::path& folder)
    : request{dating_of(program, options), inputs_of(program, options), {}, options.keep_going},
      program_(program),
      options_(options),
      json_(options.format == "json") {
  if (options.table.empty()) {
    EveryTable all = every_table(program, request);
    request.outputs = std::move(all.outputs);
    left_out_ = std::move(all.warnings);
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
    if (observe) observe(context, output, slice);
    if (!writes) return [] {};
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
