#include <fmt/core.h>

#include <deque>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "tools/audit/statement.h"
#include "tools/cli/commands.h"
#include "tools/cli/packs.h"
#include "tools/cli/settlement.h"
#include "tools/cli/tallies.h"

namespace tariffc::cli {
namespace {

using audit::Comparison;

constexpr size_t most_kept = 100'000;

std::string explain_command_for(const Options& options, const Comparison& comparison,
                                const Comparison::Difference& difference) {
  std::string command = "tariffc explain " + shell_word(options.pack);
  const auto add = [&](const char* option, const std::string& value) {
    if (!value.empty()) command += fmt::format(" {} {}", option, shell_word(value));
  };
  for (const std::string& input : options.inputs) add("--input", input);
  for (const std::string& proposal : options.with) add("--with", proposal);
  add("--known-at", options.known_at);
  add("--as-of", options.as_of);
  add("--rule", comparison.table().name + "." + comparison.column(difference.column).name);
  for (const auto& [name, value] : comparison.identify(difference.row))
    add("--row", fmt::format("{}={}", name, value));
  return command;
}

std::map<TableId, std::vector<Input>> statements_of(const Program& program, const Options& options) {
  std::map<TableId, std::vector<Input>> files;
  for (const std::string& text : options.against) {
    const size_t equals = text.find('=');
    if (equals == std::string::npos) {
      throw Refusal(error(Code::usage, fmt::format("`--against {}` does not name a table and a file", text))
                        .note("write `--against TABLE=FILE`"));
    }
    std::ranges::move(expand(none, text.substr(equals + 1), text.substr(0, equals)),
                      std::back_inserter(files[table_named(program, text.substr(0, equals))]));
  }
  return files;
}

Status reconcile(Program program, const Options& options, const Console& console, Jit& jit) {
  const auto tolerance = parse_decimal(options.tolerance);
  if (!tolerance || tolerance->digits < 0) {
    throw Refusal(error(Code::usage, in_quotes(options.tolerance) + " is not a tolerance")
                      .note("write a plain decimal such as 0.01"));
  }
  // Outputs come in pairs: ours, then theirs.
  Request request{dating_of(program, options), inputs_of(program, options)};
  for (auto& [table, files] : statements_of(program, options)) {
    const audit::Statement statement = audit::add_statement(program, table, files);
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
  Json tables = Json::array();
  bool agrees = true;
  for (Comparison& comparison : comparisons) {
    comparison.finish();
    const bool same =
        comparison.differing_rows == 0 && comparison.unmatched[0].empty() && comparison.unmatched[1].empty();
    agrees = agrees && same;
    document.blocks.emplace_back(report::Heading{comparison.table().name, 1, same ? "agrees" : "differs",
                                                 same ? report::Tone::good : report::Tone::bad});
    tables.push_back(add_tallies(document, comparison, {{"ours", "theirs"}, 50, [&](const auto& each) {
                                                          return explain_command_for(options, comparison,
                                                                                     each);
                                                        }}));
  }
  deliver(document, {{"agrees", agrees}, {"tolerance", options.tolerance}, {"tables", tables}}, options,
          console);
  return agrees ? Status::well : Status::findings;
}

}  // namespace

Status reconcile_command(const Options& options, const Console& console, Jit& jit) {
  return with_pack(options, console,
                   [&](const Pack& pack) { return reconcile(pack.program, options, console, jit); });
}

}  // namespace tariffc::cli
