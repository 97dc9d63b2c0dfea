#include "tools/cli/options.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/run/input_folder.h"
#include "tools/cli/stored_run.h"

namespace tariffc::cli {

Dating dating_of(const Program& program, const Options& options) {
  return dating_named(program, options.known_at, options.with, options.as_of);
}

std::vector<Input> inputs_of(const Program& program, const Options& options) {
  std::vector<Input> inputs;
  for (const std::string& text : options.inputs) {
    const size_t equals = text.find('=');
    if (equals == std::string::npos || equals + 1 == text.size()) {
      refuse_call(fmt::format("`--input {}` does not name a table and a file", text),
                  "write `--input TABLE=FILE`");
    }
    add_inputs_at(program, text.substr(0, equals), text.substr(equals + 1), inputs);
  }
  const std::vector<Input> named = inputs;
  for (const std::string& folder : options.input_folders) {
    for (const auto& [table, path] : InputFolder(program, folder).inputs) {
      if (std::ranges::count(named, table, &Input::table) == 0)
        add_inputs_at(program, program.tables[table].name, path, inputs);
    }
  }
  if (options.stored) options.stored->add_inputs(program, inputs, !options.is_replay);
  for (Input& input : inputs) input.date_order = date_order_named(options.dates);
  return inputs;
}

Diagnostics unread_files(const Program& program, const Options& options) {
  Diagnostics all;
  for (const std::string& folder : options.input_folders)
    std::ranges::copy(InputFolder(program, folder).warnings, std::back_inserter(all));
  return all;
}

}  // namespace tariffc::cli
