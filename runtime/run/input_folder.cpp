#include "runtime/run/input_folder.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "runtime/input/files/input.h"
#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

namespace fs = std::filesystem;

std::string stem_of(const fs::path& path) {
  const std::string name = path.filename();
  return name.substr(0, name.find('.'));
}

std::vector<std::string> input_names(const Program& program) {
  std::vector<std::string> names = program.table_names();
  std::erase_if(names, [&](const std::string& name) {
    return program.tables[program.find_table(name)].source != none;
  });
  return names;
}

}  // namespace

TableId table_of_file(const Program& program, const fs::path& path) {
  const std::vector<std::string> names = input_names(program);
  auto found = std::ranges::find(names, stem_of(path));
  if (found == names.end())
    found = std::ranges::find(names, normalize_heading(stem_of(path)), normalize_heading);
  return found == names.end() ? none : program.find_table(*found);
}

InputFolder::InputFolder(const Program& program, const fs::path& folder) {
  std::error_code problem;
  const std::set<fs::path> paths(fs::directory_iterator(folder, problem), {});
  if (problem)
    throw Refusal(error(Code::bad_file, "cannot list the folder: " + problem.message()).in({folder}));
  for (const fs::path& path : paths) {
    const std::string name = path.filename();
    if (name.starts_with('.') || name.starts_with("~$")) continue;
    if (const TableId table = table_of_file(program, path); table != none) {
      inputs.emplace_back(table, path);
    } else if (is_data_file(path) || fs::is_directory(path, problem)) {
      const std::string near = did_you_mean(stem_of(path), input_names(program));
      warnings.push_back(
          warning(Code::unused_rows, "this is named for no input table, so it is not read")
              .in({path})
              .note(near.empty() ? "name it for its table, or move it into a subfolder of that name" : near));
    }
  }
  if (!inputs.empty()) return;
  throw Refusal(error(Code::missing_input, "nothing in this folder is named for an input table")
                    .in({folder})
                    .note("the input tables are " + list_names(input_names(program))));
}

}  // namespace tariffc
