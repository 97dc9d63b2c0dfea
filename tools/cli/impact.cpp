#include "tools/cli/impact.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "tools/cli/settlement.h"
#include "tools/cli/tallies.h"
#include "tools/report/figures.h"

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

std::vector<report::Block> headline_of(const std::deque<audit::Comparison>& comparisons) {
  if (comparisons.empty()) return {};
  const Program& program = comparisons[0].program();
  std::vector<ColumnId> measured;
  for (const audit::Comparison& each : comparisons)
    std::ranges::copy(each.columns(), std::back_inserter(measured));
  const std::vector<ColumnId> last = audit::bottom_lines(program, measured);
  report::Grid grid{"lrrr", {"total", "old", "new", "difference"}};
  uint64_t rows = 0;
  for (const audit::Comparison& each : comparisons) {
    rows += each.differing_rows + each.unmatched[0].rows.size() + each.unmatched[1].rows.size();
    for (size_t column = 0; column < each.width(); ++column) {
      const audit::Comparison::Totals total = each.total_of(column);
      if (!each.is_summed(column) || std::ranges::count(last, each.columns()[column]) == 0) continue;
      const auto cells = cells_of(each, {Value::of(total.sums[0]), Value::of(total.sums[1])}, column);
      grid.rows.push_back(
          {each.table().name + "." + report::title_of(each.column(column)), cells[0], cells[1], cells[2]});
    }
  }
  std::vector<report::Block> blocks{
      report::Paragraph{rows == 0 ? "On the data given, no row differs."
                                  : fmt::format("On the data given, {} {}.", counted(rows, "row"),
                                                rows == 1 ? "differs" : "differ")}};
  if (!grid.rows.empty()) blocks.emplace_back(std::move(grid));
  return blocks;
}

}  // namespace

std::optional<Impact> measure_impact(const Sides& sides, const audit::Changes& changes,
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
  report::Document document;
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
  return Impact{headline_of(comparisons),
                document,
                {{"tables", tables}, {"not_measured", left_out}},
                requests[1].inputs};
}

}  // namespace tariffc::cli
