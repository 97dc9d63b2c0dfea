#include "tools/cli/impact.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "tools/cli/settlement.h"
#include "tools/cli/tallies.h"

namespace tariffc::cli {
namespace {

constexpr size_t most_movers = 20;

/// Gives each request an output for each table, with the same rules in the same order.
std::vector<std::string> choose_outputs(const Sides& sides, const audit::Changes& changes,
                                        const Options& options, std::array<Request, 2>& requests) {
  const std::array programs{sides.editions[0].program, sides.editions[1].program};
  const std::array schedules{Schedule(*programs[0], requests[0].dating),
                             Schedule(*programs[1], requests[1].dating)};
  const TableId only = options.table.empty() ? none : table_named(*programs[1], options.table);
  std::vector<std::string> left_out;
  for (const auto& pair : changes.affected) {
    const std::array columns{&programs[0]->columns[pair[0]], &programs[1]->columns[pair[1]]};
    if (only != none ? columns[1]->table != only
                     : std::ranges::none_of(programs[1]->roots_of(columns[1]->table),
                                            [&](TableId root) { return requests[1].gives(root); }))
      continue;
    const bool comparable = columns[0]->type.kind == columns[1]->type.kind &&
                            columns[0]->type.unit.dimension == columns[1]->type.unit.dimension &&
                            programs[0]->tables[columns[0]->table].keys.size() ==
                                programs[1]->tables[columns[1]->table].keys.size();
    if (!comparable ||
        (only == none && (!tables_lacking(*programs[0], schedules[0], requests[0], pair[0]).empty() ||
                          !tables_lacking(*programs[1], schedules[1], requests[1], pair[1]).empty()))) {
      left_out.push_back(programs[1]->full_name(pair[1]));
      continue;
    }
    const auto index =
        static_cast<size_t>(std::ranges::find(requests[1].outputs, columns[1]->table, &Output::table) -
                            requests[1].outputs.begin());
    for (size_t side = 0; side < 2; ++side) {
      if (index == requests[side].outputs.size()) requests[side].outputs.push_back({columns[side]->table});
      requests[side].outputs[index].columns.push_back(pair[side]);
    }
  }
  return left_out;
}

}  // namespace

std::optional<Json> add_impact(report::Document& document, const Sides& sides, const audit::Changes& changes,
                               const Options& options, const Console& console, Jit& jit) {
  std::array<Request, 2> requests;
  for (size_t side = 0; side < 2; ++side)
    requests[side] = {sides.editions[side].dating, inputs_of(*sides.editions[side].program, options)};
  for (const Input& input : requests[0].inputs) {
    if (input.can_be_read_twice() || (input.name != "-" && !std::filesystem::exists(input.name))) continue;
    throw Refusal(error(Code::bad_file, "each side reads the inputs, so they must be files, not pipes")
                      .in({input.name}));
  }
  const std::vector<std::string> left_out = choose_outputs(sides, changes, options, requests);
  std::deque<audit::Comparison> comparisons;
  for (const Output& output : requests[1].outputs)
    comparisons.emplace_back(*sides.editions[1].program, output.table, output.columns, 0, most_movers);
  std::set<std::pair<std::string, std::vector<std::string>>> said;
  for (size_t side = 0; side < 2 && !comparisons.empty(); ++side) {
    const Program& program = *sides.editions[side].program;
    requests[side].receive = [&](const Context& context, size_t output, Slice slice) -> InOrder {
      comparisons[output].take(side, context, requests[side].outputs[output].columns, slice);
      return [] {};
    };
    try {
      const Outcome outcome = run_with_options(program, requests[side], options, console, jit);
      if (!outcome.errors.empty()) throw Refusal(outcome.errors);
      for (const Diagnostic& each : outcome.notices) {
        const bool is_new = side == 1 || each.severity == Severity::warning;
        if (is_new && said.emplace(each.message, each.notes).second) console.report({each}, program.sources);
      }
    } catch (Refusal& refusal) {
      refusal.diagnostics.back().notes.push_back(fmt::format("this was under `{}`", sides.labels[side]));
      console.report(refusal.diagnostics, program.sources);
      return std::nullopt;
    }
  }
  Json tables = Json::array();
  for (audit::Comparison& comparison : comparisons) {
    comparison.finish();
    document.blocks.emplace_back(report::Heading{fmt::format("Impact on `{}`", comparison.table().name)});
    tables.push_back(add_tallies(document, comparison, {{"old", "new"}, most_movers}));
  }
  if (comparisons.empty() || !left_out.empty()) {
    document.blocks.emplace_back(report::Heading{comparisons.empty() ? "Impact" : "Not measured"});
    document.blocks.emplace_back(report::Paragraph{
        left_out.empty() ? "No rule that both sides have, in the tables that were given, is affected."
                         : "These need a table that was not given, or no longer measure the same thing: " +
                               list_names(left_out) + "."});
  }
  return Json{{"tables", tables}, {"not_measured", left_out}};
}

}  // namespace tariffc::cli
