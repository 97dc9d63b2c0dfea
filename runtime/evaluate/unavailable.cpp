#include "runtime/evaluate/unavailable.h"

#include <fmt/core.h>

namespace tariffc {

HeldTable made_or_unavailable(Context& context, const Needs& needs, TableId table,
                              const std::function<HeldTable()>& make) {
  try {
    return make();
  } catch (const Refusal& refusal) {
    if (needs.result_needs_table(table)) throw;
    const Program& program = context.program;
    const Diagnostic& cause = refusal.diagnostics.front();
    HeldTable held{{table}};
    for (ColumnId id = 0; id < std::ssize(program.columns); ++id) {
      if (program.columns[id].table == table && needs.needs(id)) held.frame.columns[id] = {};
    }
    held.not_given = context.failures.add(
        {cause.code, none, program.tables[table].span,
         fmt::format("table `{}` is at fault{}{}: {}", program.tables[table].name,
                     cause.data.file.empty() ? "" : " in ", describe(cause.data), cause.message)});
    return held;
  }
}

}  // namespace tariffc
