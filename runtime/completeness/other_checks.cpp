#include "runtime/completeness/other_checks.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"

namespace tariffc {

OtherChecks::OtherChecks(const Context& context, const std::vector<ColumnId>& checks) : context_(context) {
  for (const ColumnId check : checks) tallies_.emplace_back().check = check;
}

void OtherChecks::observe(const Frame& frame) {
  const Program& program = context_.program;
  for (Tally& tally : tallies_) {
    if (program.columns[tally.check].table != frame.table || frame.size() == 0) continue;
    const Vector& cells = frame[tally.check];
    tally.failing.add(
        context_, frame,
        [&](size_t row) { return cells.values[row] == 0 && cells.state(row) == State::present; },
        [&](size_t row) {
          const std::string name = context_.name_row(frame, row);
          return (name.empty() ? "" : name + ": ") +
                 context_.message_of(tally.check, context_.epoch_of(frame, row),
                                     [&](ColumnId id) { return frame[id].get(row); });
        });
    if (cells.states.empty()) continue;
    tally.uncomputed.add(
        context_, frame, [&](size_t row) { return cells.states[row] == State::failed; },
        [&](size_t row) {
          return context_.report(context_.failures.causes({cells.values[row]}, 1).first[0]).message;
        });
  }
}

Diagnostics OtherChecks::warnings(const std::function<bool(ColumnId)>& in_errors) const {
  const Program& program = context_.program;
  Diagnostics all;
  for (const auto& [check, failing, uncomputed] : tallies_) {
    const Column& column = program.columns[check];
    const std::string name = program.full_name(check);
    if (failing.count > 0 && !in_errors(check)) {
      Diagnostic& added = all.emplace_back(
          warning(Code::finding, fmt::format("`{}` fails in {}", name, counted(failing.count, "row")))
              .counting(name, failing.count));
      failing.list_in(added, context_, column.table);
      const size_t epoch = program.tables[column.table].has_time()
                               ? context_.schedule.epoch_at(failing.first[0].start)
                               : context_.schedule.epochs() - 1;
      const std::string& citation = column.versions[context_.schedule.version(check, epoch)].citation;
      if (!citation.empty()) added.notes.push_back("see " + citation);
    }
    if (uncomputed.count == 0) continue;
    all.push_back(warning(Code::unchecked, fmt::format("`{}` could not be applied to {}", name,
                                                       counted(uncomputed.count, "row")))
                      .in(context_.place_of(column.table, uncomputed.first[0].origin))
                      .note(uncomputed.first[0].words)
                      .counting(name, uncomputed.count));
  }
  return all;
}

}  // namespace tariffc
