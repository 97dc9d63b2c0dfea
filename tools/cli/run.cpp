#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/output/folder.h"
#include "tools/cli/commands.h"
#include "tools/cli/digests.h"
#include "tools/cli/earlier_outputs.h"
#include "tools/cli/kept_inputs.h"
#include "tools/cli/packs.h"
#include "tools/cli/record.h"
#include "tools/cli/reports.h"
#include "tools/cli/settlement.h"
#include "tools/cli/statement_page.h"

namespace tariffc::cli {
namespace {

namespace fs = std::filesystem;

/// The output folder is not made until there is something to put in it.
fs::path folder_for_drafts(const std::string& out) {
  std::error_code ignored;
  fs::path folder = out.empty() ? scratch_folder() : fs::absolute(out);
  while (!fs::exists(folder, ignored) && folder.has_relative_path()) folder = folder.parent_path();
  if (!fs::is_directory(folder, ignored))
    throw Refusal(error(Code::cannot_write, fmt::format("{} is not a folder", folder.string())));
  return folder;
}

void protect(const Program& program, const Request& request, const fs::path& path, std::string advice) {
  const auto is_it = [&](const std::string& other) {
    std::error_code ignored;
    return fs::equivalent(path, other, ignored) && !fs::is_other(path, ignored);
  };
  const bool is_input = std::ranges::any_of(request.inputs, is_it, &Input::path);
  if (!is_input && std::ranges::none_of(program.sources, is_it, &SourceFile::path)) return;
  throw Refusal(error(Code::cannot_write,
                      fmt::format("{} would overwrite {}", path.string(), is_input ? "an input" : "rules"))
                    .note(std::move(advice)));
}

void protect_inputs(const Program& program, const Settlement& settlement, const fs::path& out) {
  std::vector<std::string> names{std::string(record_name)};
  for (const Settlement::File& file : settlement.files) {
    if (std::ranges::count(names, file.name) > 0) {
      throw Refusal(error(Code::cannot_write,
                          fmt::format("a table would be written to {}, which `--out` uses itself", file.name))
                        .note("rename the table"));
    }
    names.push_back(file.name);
  }
  for (const std::string& name : names)
    protect(program, settlement.request, out / name, "give `--out` another folder");
}

void publish(const Pack& pack, const Options& options, Settlement& settlement, const InputDigests& inputs,
             const Console& console) {
  const Program& program = pack.program;
  Json record = record_of(pack, options, settlement.request, [&](size_t input) { return inputs.of(input); });
  Draft record_draft(folder_for_drafts(options.out));
  std::vector<OutputFolder::File> files{{std::string(record_name), &record_draft}};
  std::vector<std::string> names{files[0].name};
  std::vector<std::pair<std::string, std::string>> digests;
  for (Settlement::File& file : settlement.files) {
    files.push_back({names.emplace_back(file.name), &file.draft});
    digests.emplace_back(file.name, digest_of_draft(file.draft));
  }
  std::list<KeptInput> kept;
  if (options.keeps_inputs) kept = keep_inputs(record, folder_for_drafts(options.out));
  for (KeptInput& copy : kept) {
    if (digest_of_file(fs::path(options.out) / copy.name) != digest_of_draft(copy.draft))
      protect(program, settlement.request, fs::path(options.out) / copy.name, "give `--out` another folder");
    files.push_back({names.emplace_back(copy.name), &copy.draft});
  }
  OutputFolder folder(options.out);
  const EarlierOutputs earlier = find_earlier_outputs(options.out, names, settlement.request.inputs);
  Diagnostics& notices = settlement.outcome.notices;
  notices.insert(notices.end(), earlier.notices.begin(), earlier.notices.end());
  Json warnings = warnings_of(console);
  for (const Diagnostic& each : notices) {
    if (each.severity == Severity::warning) warnings.push_back(to_json(each, program.sources));
  }
  add_outcome(record, program, settlement.outcome, digests, std::move(warnings));
  record_draft.write(dump(record, 2) + "\n");
  folder.replace(files, earlier.obsolete);
}

Diagnostics describe_findings(const Program& program, const std::vector<Finding>& findings,
                              bool are_on_file) {
  Diagnostics all;
  for (const Finding& finding : findings) {
    if (all.size() == listed_errors) {
      all.push_back(
          warning(Code::finding, fmt::format("{} in all", counted(findings.size(), "finding")))
              .note(are_on_file ? "findings.csv lists them" : "`--out DIR` lists them in findings.csv"));
      break;
    }
    all.push_back(
        warning(Code::finding, fmt::format("`{}`: {}", program.full_name(finding.check), finding.message))
            .in(finding.place)
            .note(finding.row.empty() ? "" : "in the row for " + finding.row)
            .note(finding.citation.empty() ? "" : "see " + finding.citation));
  }
  return all;
}

void show_statistics(const Statistics& it, const Console& console) {
  if (console.json) {
    return console.err(dump({{"rows_read", it.rows_read},
                             {"kernels", it.kernels},
                             {"compile_seconds", it.compile_seconds},
                             {"kernel_seconds", it.kernel_seconds},
                             {"rows_in_64_bits", it.narrow_rows},
                             {"rows_in_128_bits", it.wide_rows},
                             {"rows_left_to_gmp", it.exact_rows},
                             {"partitions", it.partitions},
                             {"exchanged_bytes", it.exchanged_bytes},
                             {"spilled_bytes", it.spilled_bytes}}) +
                       "\n");
  }
  console.err(fmt::format(
      "rows read         {}\nkernels compiled  {} in {:.0f} ms\nrows in 64 bits   {}\nrows in 128 bits  "
      "{}\nrows left to GMP  {}\n",
      it.rows_read, it.kernels, it.compile_seconds * 1000, it.narrow_rows, it.wide_rows, it.exact_rows));
  if (it.exchanged_bytes == 0) return;
  const auto kibibytes = [](uint64_t bytes) { return (bytes + 1023) / 1024; };
  console.err(fmt::format("partitions        {}\nrows exchanged    {} KiB, of which {} in a file\n",
                          it.partitions, kibibytes(it.exchanged_bytes), kibibytes(it.spilled_bytes)));
}

Status settle(const Pack& pack, Options options, const Console& console, Jit& jit) {
  const Program& program = pack.program;
  const bool is_page_only =
      !options.html.empty() && options.table.empty() && options.out.empty() && options.out_file.empty();
  if (options.table.empty() && options.out.empty() && !is_page_only) {
    if (program.table_names().size() != 1) {
      refuse_call("say what to write: `--table TABLE`, or `--out DIR` for every table",
                  "the tables are " + list_names(program.table_names()));
    }
    options.table = program.table_names()[0];
  }
  const bool prints = options.out.empty() && options.out_file.empty() && !is_page_only;
  if (const std::string extension = lower_case(fs::path(options.out_file).extension().string());
      options.format.empty() && (extension == ".json" || extension == ".xlsx"))
    options.format = extension.substr(1);
  if (options.format == "xlsx" && prints && console.out_is_terminal)
    refuse_call("a workbook cannot be shown on a terminal", "add `--out-file FILE.xlsx`, or `--out DIR`");
  Settlement settlement(
      program, options,
      options.out_file.empty() ? folder_for_drafts(options.out) : folder_for(options.out_file));
  if (!options.out.empty()) protect_inputs(program, settlement, options.out);
  if (!options.out_file.empty())
    protect(program, settlement.request, options.out_file, "give `--out-file` another name");
  if (options.keeps_inputs) require_keepable(settlement.request.inputs);
  std::optional<StatementPage> page;
  if (!options.html.empty()) {
    protect_from_report(options.html, options);
    page.emplace(program, settlement.request);
    settlement.observe = [&](const Context& context, size_t output, Slice slice) {
      page->take(context, output, slice);
    };
    settlement.writes = !is_page_only;
  }
  std::optional<InputDigests> digests;
  if (!options.out.empty()) digests.emplace(settlement.request.inputs);
  settlement.run(console, jit);
  const Outcome& outcome = settlement.outcome;
  if (!outcome.errors.empty() && !options.keep_going) throw refusal_of(outcome);
  if (prints) {
    settlement.files.front().draft.read([&](std::string_view text) { console.show(text); });
  } else if (!options.out_file.empty()) {
    settlement.files.front().draft.save(options.out_file);
  } else if (!options.out.empty()) {
    publish(pack, options, settlement, *digests, console);
  }
  console.report(outcome.errors, program.sources);
  console.report(outcome.notices, program.sources);
  if (page)
    write_page(options.html, page->document(outcome, options, console, jit),
               {{"", &program, settlement.request.inputs}}, options, console);
  console.report(describe_findings(program, outcome.findings, !options.out.empty()));
  if (options.stats) show_statistics(outcome.statistics, console);
  return !outcome.errors.empty() ? Status::wrong : outcome.findings.empty() ? Status::well : Status::findings;
}

}  // namespace

Status run_command(const Options& options, const Console& console, Jit& jit) {
  if (options.engine == "jit" && options.threads != 1) jit.warm_up();
  return with_pack(options, console, [&](const Pack& pack) { return settle(pack, options, console, jit); });
}

}  // namespace tariffc::cli
