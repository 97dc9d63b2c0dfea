#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "tools/cli/commands.h"
#include "tools/cli/json.h"
#include "tools/cli/packs.h"

namespace tariffc::cli {

Status check_command(const Options& options, const Console& console, Jit& /*jit*/) {
  Status status = Status::well;
  Json packs = Json::array();
  for (const std::filesystem::path& folder : find_packs(options.paths)) {
    const Pack pack = compile(files_on_disk(folder));
    const Program& program = pack.program;
    const auto errors =
        static_cast<uint64_t>(std::ranges::count(pack.diagnostics, Severity::error, &Diagnostic::severity));
    if (errors > 0) status = Status::wrong;
    if (console.json) {
      if (options.strict && !pack.diagnostics.empty()) status = std::max(status, Status::findings);
      Json messages = Json::array();
      for (const Diagnostic& each : pack.diagnostics) messages.push_back(to_json(each, program.sources));
      packs.push_back(
          {{"path", folder.string()}, {"name", program.name}, {"errors", errors}, {"messages", messages}});
      continue;
    }
    console.report(pack.diagnostics, program.sources);
    const auto count = [&](Role role, std::string_view noun) {
      size_t total = 0;
      for (TableId table = 0; table < std::ssize(program.tables); ++table)
        total += program.columns_of(table, role).size();
      return counted(total, noun);
    };
    console.err(fmt::format(
        "{}: {}\n", printable(folder.string()),
        errors > 0 ? counted(errors, "error")
                   : fmt::format("ok ({}, {}, {}, {})", counted(program.table_names().size(), "table"),
                                 count(Role::rule, "rule"), count(Role::check, "check"),
                                 counted(pack.examples.size(), "example"))));
  }
  if (console.json) console.out(dump({{"packs", packs}}, 2) + "\n");
  return status;
}

}  // namespace tariffc::cli
