#include "runtime/run/job.h"

#include <fmt/core.h>

#include "runtime/completeness/missing_rows.h"
#include "runtime/completeness/unused_rows.h"
#include "runtime/messages/wording.h"
#include "runtime/program/dates.h"
#include "runtime/program/reads.h"
#include "runtime/run/requirements.h"

namespace tariffc {
namespace {

/// By epoch, why the check cannot be applied. Empty where it can, or is not in force.
std::vector<std::string> obstacles_to(const Program& program, const Schedule& schedule,
                                      const Request& request, ColumnId check) {
  const Needs needs(program, schedule, {{program.columns[check].table, {check}}}, true);
  std::string everywhere;
  if (request.part && request.part->unsplit_checks.contains(check)) {
    everywhere = "it reads rows of other parts of the run";
  } else if (!schedule.dating().as_of && !check_dates(program, schedule, needs).empty()) {
    everywhere = "it depends on the date, and there is no time to take one from; add `--as-of DATE`";
  }
  std::vector<std::string> obstacles(schedule.epochs());
  for (size_t epoch = 0; epoch < schedule.epochs(); ++epoch) {
    if (!schedule.in_force(check, epoch)) continue;
    const std::vector<bool> needed = needs.in_epoch(epoch);
    std::vector<std::string> lacking;
    for (TableId id = 0; id < std::ssize(program.tables); ++id) {
      if (needed[program.columns.size() + id] && request.lacks(program, id))
        lacking.push_back(program.tables[id].name);
    }
    obstacles[epoch] =
        !everywhere.empty() || lacking.empty()
            ? everywhere
            : fmt::format("{} {} not given", list_names(lacking), lacking.size() == 1 ? "was" : "were");
  }
  return obstacles;
}

}  // namespace

std::vector<Projection> projections_for(const Program& program, const Reading& reading) {
  std::vector<Projection> all = needed_to_find_missing_rows(program, reading);
  std::ranges::move(needed_to_find_unused_rows(program, reading), std::back_inserter(all));
  return all;
}

std::vector<ColumnId> checks_of_tables_read(const Program& program, const Needs& needs,
                                            const std::vector<Output>& outputs) {
  std::vector<ColumnId> checks;
  for (TableId table = 0; table < std::ssize(program.tables); ++table) {
    if (needs.result_needs_table(table))
      std::ranges::copy(program.columns_of(table, Role::check), std::back_inserter(checks));
  }
  for (const Output& output : outputs)
    std::erase_if(checks, [&](ColumnId id) { return std::ranges::count(output.checks, id) > 0; });
  return checks;
}

Job::Job(const Program& program, const Request& request) : original_(program) {
  schedule_.emplace(program, request.dating);
  needs_.emplace(program, *schedule_, request.outputs, request.lenient);
  std::vector<std::tuple<ColumnId, size_t, int32_t>> overrides;
  const bool computes_nothing = std::ranges::all_of(
      request.outputs, [](const Output& output) { return output.columns.empty() && output.checks.empty(); });
  for (const ColumnId check : checks_of_tables_read(program, *needs_, request.outputs)) {
    const Column& column = program.columns[check];
    if (computes_nothing || (!column.is_required && !request.warns)) continue;
    const std::vector<std::string> obstacles = obstacles_to(program, *schedule_, request, check);
    ColumnId gate = none;
    for (size_t epoch = 0; epoch < schedule_->epochs(); ++epoch) {
      if (!obstacles[epoch].empty()) {
        unapplied.push_back({check, schedule_->period_of(epoch), obstacles[epoch]});
        if (!needs_->needs(check)) overrides.emplace_back(check, epoch, none);
      } else if (schedule_->in_force(check, epoch)) {
        if (request.warns && std::ranges::count(other_checks, check) == 0) other_checks.push_back(check);
        if (column.is_required && gate == none)
          gate = add_gate(gated_ ? *gated_ : gated_.emplace(program), check);
        if (column.is_required) overrides.emplace_back(gate, epoch, closed_gate);
      }
    }
  }
  if (gated_) schedule_.emplace(*gated_, request.dating);
  for (const auto& [column, epoch, version] : overrides) schedule_->set_version(column, epoch, version);
  if (gated_) needs_.emplace(*gated_, *schedule_, request.outputs, request.lenient);
  if (!request.warns) return;
  readings = readings_of(this->program(), *schedule_, *needs_);
  needs_.emplace(this->program(), *schedule_, request.outputs, request.lenient, watched());
}

std::vector<ColumnId> Job::watched() const {
  std::vector<ColumnId> columns;
  for (const ColumnId check : other_checks)
    std::ranges::copy(computed_for(program(), *schedule_, {program().columns[check].table, {}, {check}}),
                      std::back_inserter(columns));
  for (const auto& [reading, readers] : readings) {
    for (const Projection& each : projections_for(program(), reading)) {
      std::ranges::copy(each.columns, std::back_inserter(columns));
      columns.insert(columns.end(), {each.instant, each.until, each.condition});
    }
  }
  make_set(columns);
  return columns;
}

}  // namespace tariffc
