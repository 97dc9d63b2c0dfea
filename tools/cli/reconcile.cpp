#include <fmt/core.h>

#include <deque>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "tools/audit/statement.h"
#include "tools/cli/commands.h"
#include "tools/cli/disputes.h"
#include "tools/cli/packs.h"
#include "tools/cli/settlement.h"
#include "tools/cli/tallies.h"
#include "tools/report/figures.h"

namespace tariffc::cli {
namespace {

using audit::Comparison;

constexpr size_t most_kept = 100'000;

StatementFiles statements_of(const Program& program, const Options& options) {
  StatementFiles files;
  for (const std::string& text : options.against) {
    const size_t equals = text.find('=');
    if (equals == std::string::npos) {
      throw Refusal(error(Code::usage, fmt::format("`--against {}` does not name a table and a file", text))
                        .note("write `--against TABLE=FILE`"));
    }
    std::ranges::move(expand(none, text.substr(equals + 1), text.substr(0, equals)),
                      std::back_inserter(files[table_named(program, text.substr(0, equals))]));
  }
  for (auto& [table, inputs] : files) {
    for (Input& input : inputs) input.date_order = date_order_named(options.dates);
  }
  return files;
}

/// Says how much is at stake in each table that differs.
report::Paragraph conclusion_of(const std::deque<Comparison>& comparisons) {
  std::vector<std::string> stakes;
  for (const Comparison& each : comparisons) {
    for (const ColumnId id : audit::bottom_lines(each.program(), each.columns())) {
      const Rational change =
          each.total_of(static_cast<size_t>(std::ranges::find(each.columns(), id) - each.columns().begin()))
              .change();
      if (each.agrees() || !each.program().is_money(id) || change == 0) continue;
      stakes.push_back(fmt::format("{} {} in `{}`",
                                   report::money(abs(change), each.program().columns[id].type.unit, change),
                                   change > 0 ? "more" : "less", each.program().full_name(id)));
    }
  }
  return {stakes.empty() ? "The statement differs."
                         : fmt::format("The statement differs: it has {}.", list_words(stakes)),
          report::Tone::bad};
}

Status reconcile(const Program& original, const Options& options, const Console& console, Jit& jit) {
  if (!options.row.empty() && options.evidence.empty())
    refuse_call("`--row` chooses the rows of the evidence", "add `--evidence FILE`");
  Program program = original;
  const auto tolerance = parse_decimal(options.tolerance);
  if (!tolerance || tolerance->digits < 0) {
    throw Refusal(error(Code::usage, in_quotes(options.tolerance) + " is not a tolerance")
                      .note("write a plain decimal such as 0.01"));
  }
  // Outputs come in pairs: ours, then theirs.
  Request request{dating_of(program, options), inputs_of(program, options)};
  StatementFiles statements = statements_of(program, options);
  for (auto& [table, files] : statements) {
    const audit::Statement statement = audit::add_statement(program, table, files, statements.size() > 1);
    if (!statement.unknown.empty())
      console.report({remark(
          Code::passed_over,
          fmt::format("`{}` has no rule for their {}, so that is not compared", program.tables[table].name,
                      list_names({statement.unknown.begin(), statement.unknown.end()})))});
    request.inputs.insert(request.inputs.end(), files.begin(), files.end());
    request.outputs.insert(request.outputs.end(),
                           {{table, statement.ours}, {statement.table, statement.theirs}});
  }
  std::deque<Comparison> comparisons;
  for (size_t i = 0; i < request.outputs.size(); i += 2) {
    comparisons.emplace_back(program, request.outputs[i].table, request.outputs[i].columns,
                             tolerance->value(), most_kept);
  }
  request.receive = [&](const Context& context, size_t output, Slice slice) -> InOrder {
    comparisons[output / 2].take(output % 2, context, request.outputs[output].columns, slice);
    return [] {};
  };
  const Outcome outcome = run_with_options(program, request, options, console, jit);
  if (!outcome.errors.empty()) throw refusal_of(outcome);
  console.report(outcome.notices, program.sources);

  report::Document document{
      fmt::format("`{}` against the statement, with a tolerance of {}", program.name, options.tolerance)};
  for (Comparison& comparison : comparisons) comparison.finish();
  const bool agrees = std::ranges::all_of(comparisons, &Comparison::agrees);
  if (!agrees) document.blocks.emplace_back(conclusion_of(comparisons));
  const Disputes disputes(original, statements, comparisons, tolerance->value(), options, console, jit);
  Json tables = Json::array();
  for (const Comparison& comparison : comparisons) {
    document.blocks.emplace_back(
        report::Heading{comparison.table().name, 1, comparison.agrees() ? "agrees" : "differs",
                        comparison.agrees() ? report::Tone::good : report::Tone::bad});
    TallyStyle style{{"ours", "theirs"}, 50, {}, [&](const Comparison::Difference& each) {
                       return explain_command_for(options,
                                                  program.full_name(comparison.columns()[each.column]),
                                                  comparison.identify(each.row));
                     }};
    const Json causes = disputes.add_causes(comparison, style.after_totals);
    tables.push_back(add_tallies(document, comparison, style));
    tables.back()["causes"] = causes;
  }
  const std::vector<Provenance> sources{{"", &program, request.inputs}};
  if (!options.evidence.empty()) write_page(options.evidence, disputes.evidence(), sources, options, console);
  deliver(document, {{"agrees", agrees}, {"tolerance", options.tolerance}, {"tables", tables}}, options,
          console, sources);
  return agrees ? Status::well : Status::findings;
}

}  // namespace

Status reconcile_command(const Options& options, const Console& console, Jit& jit) {
  return with_pack(options, console,
                   [&](const Pack& pack) { return reconcile(pack.program, options, console, jit); });
}

}  // namespace tariffc::cli
