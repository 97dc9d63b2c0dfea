#include "tools/cli/options.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"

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
    const TableId table = input_table_named(program, text.substr(0, equals));
    const std::string path = text.substr(equals + 1);
    if (path == "-" && std::ranges::count(inputs, path, &Input::name) > 0)
      refuse_call("standard input can be read only once");
    std::ranges::move(expand(table, path, program.tables[table].name), std::back_inserter(inputs));
  }
  return inputs;
}

}  // namespace tariffc::cli
