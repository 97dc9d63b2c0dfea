#include <fmt/core.h>

#include <ctime>

#include "runtime/output/draft.h"
#include "tools/cli/account.h"
#include "tools/cli/commands.h"
#include "tools/cli/impact.h"
#include "tools/cli/resettlement.h"
#include "tools/cli/stored_run.h"

namespace tariffc::cli {
namespace {

namespace fs = std::filesystem;

/// A folder for each, which `--inputs` can read. No file is replaced, since an example may have been edited.
void save_witnesses(const Program& program, const audit::Changes& changes, const fs::path& folder) {
  for (const audit::Change& change : changes.rules) {
    if (!change.proof || change.proof->witness.inputs.empty()) continue;
    fs::path own = folder / change.name;
    for (int number = 2; fs::exists(own); ++number) own = folder / fmt::format("{}-{}", change.name, number);
    fs::create_directories(own);
    for (const audit::Sheet& sheet : change.proof->witness.inputs)
      write_file(own / (sheet.table + ".csv"), sheet.csv());
    // The table of an example cannot hold a bar.
    const auto has_bar = [](const audit::Sheet& it) { return it.csv().find('|') != std::string::npos; };
    if (std::ranges::any_of(change.proof->witness.inputs, has_bar)) continue;
    write_file(own / "example.tariff",
               audit::as_example(change.proof->witness, program, change.columns[1], own.filename()));
  }
}

}  // namespace

Status diff_command(const Options& options, const Console& console, Jit& jit) {
  if (options.paths.size() == 2 && std::ranges::all_of(options.paths, StoredRun::is_at) &&
      !options.has_inputs())
    return compare_runs(options, console, jit);
  const std::unique_ptr<Sides> sides = open_sides(options, console);
  if (!sides) return Status::wrong;
  const Program& program = *sides->editions[1].program;
  const audit::Changes changes =
      audit::find_changes(sides->editions, program.zone.date_at(std::time(nullptr)));
  std::optional<Impact> impact;
  if (options.has_inputs()) {
    console.report(unread_files(program, options));
    impact = measure_impact(*sides, changes, options, console, jit);
    if (!impact) return Status::wrong;
  }
  const Account account(*sides, changes);
  report::Document document{
      fmt::format("`{}`: from `{}` to `{}`", program.name, sides->labels[0], sides->labels[1]),
      {account.conclusion()}};
  if (impact) std::ranges::copy(impact->headline, std::back_inserter(document.blocks));
  account.add_summary(document);
  account.add_details(document);
  Json json{{"old", sides->labels[0]}, {"new", sides->labels[1]}};
  account.add_to(json);
  if (impact) {
    std::ranges::move(impact->details.blocks, std::back_inserter(document.blocks));
    json["impact"] = impact->json;
  }
  std::vector<Provenance> sources;
  for (const auto& [label, edition] : {std::pair("old", sides->editions[0]), {"new", sides->editions[1]}})
    sources.push_back({label, edition.program, {}, audit::options_of(*edition.program, edition.dating)});
  if (impact) sources[1].inputs = impact->inputs;
  if (!options.witnesses.empty()) save_witnesses(program, changes, options.witnesses);
  deliver(document, json, options, console, sources);
  return changes.can_alter_results() ? Status::findings : Status::well;
}

}  // namespace tariffc::cli
