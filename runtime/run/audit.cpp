#include "runtime/run/audit.h"

#include <fmt/core.h>

#include "runtime/completeness/missing_rows.h"
#include "runtime/completeness/unused_rows.h"
#include "runtime/messages/wording.h"

namespace tariffc {

Audit::Audit(Context& context, const Request& request, const Job& job,
             const std::map<TableId, Coverage>& coverage)
    : context_(context),
      request_(request),
      job_(job),
      evidence_(context, coverage, request.select != nullptr),
      checks_(context, job.other_checks),
      changes_(context, job.needs()) {
  for (const auto& [reading, readers] : job.readings) {
    const std::vector<Projection> sides = projections_for(context.program, reading);
    for (size_t i = 0; i < sides.size(); i += 2) {
      evidence_.want_demand(sides[i]);
      evidence_.want_supply(sides[i + 1]);
    }
  }
}

std::vector<ColumnId> Audit::columns_of(TableId table) const {
  std::vector<ColumnId> columns = job_.needs().watched();
  std::erase_if(columns, [&](ColumnId id) { return context_.program.columns[id].table != table; });
  return columns;
}

void Audit::observe(const Frame& frame) {
  // A derived row that was not selected may have been made from only some of its source's.
  const Frame selected = request_.select ? frame.gather(request_.select(context_, frame)) : Frame{};
  const Frame& rows = request_.select ? selected : frame;
  evidence_.observe(rows);
  checks_.observe(rows);
  changes_.observe(rows);
}

Diagnostics Audit::warn_of_unapplied_checks() const {
  const Program& program = context_.program;
  std::map<std::string, std::set<ColumnId>> by_reason;
  for (const auto& [check, period, reason] : job_.unapplied) {
    if (overlaps(evidence_.extent(program.root_of(program.columns[check].table)), period))
      by_reason[reason].insert(check);
  }
  Diagnostics all;
  for (const auto& [reason, checks] : by_reason) {
    std::vector<std::string> names;
    for (const ColumnId check : checks) names.push_back(program.full_name(check));
    all.push_back(
        warning(Code::unchecked, list_names(names, "and", SIZE_MAX) + " could not be applied").note(reason));
  }
  return all;
}

// A part of a run may well have none.
Diagnostics Audit::warn_of_empty_inputs() const {
  const Program& program = context_.program;
  std::set<TableId> roots;
  for (const Output& output : request_.outputs) {
    if (const Lineage lineage(program, output.table); !lineage.is_sparse) roots.insert(lineage.root);
  }
  Diagnostics all;
  for (const TableId root : roots) {
    if (request_.part || program.tables[root].timing != Timing::regular || !evidence_.has(root) ||
        !evidence_.extent(root).empty())
      continue;
    all.push_back(warning(Code::missing_rows,
                          fmt::format("`{}` was given with no rows at all", program.tables[root].name)));
  }
  return all;
}

Diagnostics Audit::warnings(Period settled, const std::function<bool(ColumnId)>& in_errors) {
  const auto sees_all = [&](TableId outer, TableId inner) {
    const auto is_divided = [&](TableId table) {
      return request_.part && request_.part->divided.contains(table);
    };
    return !request_.select && (!is_divided(outer) || is_divided(inner));
  };
  Diagnostics all;
  for (Diagnostics some :
       {warn_of_empty_inputs(), find_missing_rows(context_, job_.readings, evidence_),
        find_unused_rows(context_, job_.readings, evidence_, sees_all), changes_.warnings(settled),
        checks_.warnings(in_errors), warn_of_unapplied_checks()})
    std::ranges::move(some, std::back_inserter(all));
  return all;
}

}  // namespace tariffc
