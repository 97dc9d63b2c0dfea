#include "compiler/check/force.h"

#include <fmt/core.h>

#include "runtime/program/reads.h"

namespace tariffc::checking {
namespace {

/// The named column behind `id` that is not in force.
ColumnId culprit(const Program& program, const Schedule& schedule, ColumnId id, size_t epoch) {
  ColumnId found = none;
  reachable(program.columns.size(), {id}, [&](ColumnId each) -> std::vector<ColumnId> {
    if (found != none || schedule.in_force(each, epoch)) return {};
    if (!program.columns[each].name.empty()) found = each;
    return reads_of(program, each);
  });
  return found == none ? id : found;
}

/// `proposal` is `none` for the enacted rules. A proposal has no date, so it is held to the latest.
void check_under(Checker& checker, int32_t proposal) {
  const Program& program = checker.program;
  const Schedule schedule(program, proposal == none ? Dating{} : Dating{.with = {{proposal}}});
  const auto needs_other_proposal = [&](ColumnId id) {
    const std::vector<Version>& versions = program.columns[id].versions;
    return std::ranges::any_of(versions, [&](const Version& each) {
      return each.revision != none && each.revision != proposal && program.revisions[each.revision].proposed;
    });
  };
  for (ColumnId id = 0; id < std::ssize(program.columns); ++id) {
    const Column& column = program.columns[id];
    if (!column.is_dated()) continue;
    std::set<std::pair<int32_t, ColumnId>> reported;
    for (size_t epoch = proposal == none ? 0 : schedule.epochs() - 1; epoch < schedule.epochs(); ++epoch) {
      const int32_t version = schedule.version(id, epoch);
      if (version == none) continue;
      for (const NodeId node : reading_nodes(program, column.versions[version].formula)) {
        const ColumnId read = program.nodes[node].detail;
        if (schedule.in_force(read, epoch)) continue;
        const ColumnId absent = culprit(program, schedule, read, epoch);
        if ((proposal != none && needs_other_proposal(absent)) || !reported.emplace(version, absent).second)
          continue;
        size_t last = epoch;
        while (last + 1 < schedule.epochs() && schedule.version(id, last + 1) == version &&
               !schedule.in_force(read, last + 1))
          ++last;
        checker.report(error(Code::not_in_force,
                             fmt::format("this version of `{}` reads `{}`, which is not in force {}{}",
                                         program.full_name(id), program.full_name(absent),
                                         schedule.describe_epochs(epoch, last),
                                         proposal == none ? ""
                                                          : fmt::format(" under proposal `{}`",
                                                                        program.revisions[proposal].name)))
                           .at(program.nodes[node].span)
                           .at(program.columns[absent].span, "declared here")
                           .note("give one of them a version for those dates, or repeal the reader"));
      }
    }
  }
}

}  // namespace

void check_force(Checker& checker) {
  check_under(checker, none);
  const std::vector<Revision>& revisions = checker.program.revisions;
  for (int32_t id = 0; id < std::ssize(revisions) && !has_errors(checker.pack.diagnostics); ++id) {
    if (revisions[id].proposed) check_under(checker, id);
  }
}

}  // namespace tariffc::checking
