#include "tools/verify/samples.h"

#include "runtime/messages/wording.h"
#include "runtime/run/choices.h"
#include "runtime/run/input_folder.h"

namespace tariffc {
namespace {

namespace fs = std::filesystem;

Request request_for(const Program& program, const fs::path& folder, const Sample& sample) {
  Request request{dating_named(program, "", sample.with, sample.as_of)};
  for (const auto& [table, path] : sample.inputs)
    add_inputs_at(program, table, (folder / path).lexically_normal(), request.inputs);
  for (const std::string& table : sample.tables) request.outputs.push_back(output_named(program, table, {}));
  if (sample.tables.empty()) request.outputs = every_table(program, request).outputs;
  return request;
}

std::vector<fs::path> files_under(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder, ignored)) {
    if (entry.is_regular_file() && is_data_file(entry.path()))
      files.push_back(entry.path().lexically_normal());
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace

Samples samples_of(const fs::path& folder, const Pack& pack) {
  const Program& program = pack.program;
  Samples samples;
  std::set<fs::path> declared;
  for (const Sample& sample : pack.samples) {
    for (const Input& input :
         samples.runs.emplace_back(sample.name, request_for(program, folder, sample)).second.inputs)
      declared.insert(input.name);
  }
  std::map<fs::path, Sample> found;
  for (const fs::path& file : files_under(folder / "sample")) {
    if (declared.contains(file)) continue;
    const std::string name = file.filename();
    if (const TableId table = table_of_file(program, file); table != none) {
      found[file.parent_path()].inputs.emplace_back(program.tables[table].name, name);
      continue;
    }
    samples.warnings.push_back(
        warning(Code::silent_gap, "this file is in no sample, so nothing is dropped from it")
            .in({file})
            .note("name it for its table, or list it under `[samples.NAME]` in pack.toml"));
  }
  for (const auto& [place, sample] : found)
    samples.runs.emplace_back(place.filename(), request_for(program, place, sample));
  return samples;
}

}  // namespace tariffc
