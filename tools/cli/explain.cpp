#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "tools/audit/question.h"
#include "tools/cli/commands.h"
#include "tools/cli/packs.h"
#include "tools/cli/reports.h"
#include "tools/cli/settlement.h"

namespace tariffc::cli {
namespace {

Json json_of(const audit::Step& step) {
  Json steps = Json::array();
  for (const audit::Step& each : step.steps) steps.push_back(json_of(each));
  return {{"name", step.name},       {"row", step.row},
          {"value", step.value},     {"approximate", step.is_approximate},
          {"version", step.version}, {"source", step.source},
          {"formula", step.formula}, {"filled", step.filled},
          {"notes", step.notes},     {"steps", std::move(steps)}};
}

Status explain(const Program& program, Options options, const Console& console, Jit& jit) {
  const ColumnId column = column_named(program, options.rule);
  audit::Question question{column, {}, options.depth, " with `--row NAME=VALUE`"};
  for (const std::string& setting : options.row) {
    const size_t equals = setting.find('=');
    if (equals == std::string::npos)
      refuse_call(fmt::format("`--row {}` gives no value", setting), "write `--row NAME=VALUE`");
    question.row.emplace_back(setting.substr(0, equals), setting.substr(equals + 1));
  }
  Request request{
      dating_of(program, options), inputs_of(program, options), {{program.columns[column].table, {column}}}};
  audit::Answer answer;
  audit::ask(program, question, request, answer);
  options.engine = "reference";
  console.report(run_with_options(program, request, options, console, jit).notices, program.sources);
  deliver(audit::document_of(answer.step), json_of(answer.step), options, console,
          {{"", &program, request.inputs}});
  return answer.has_failed ? Status::wrong : Status::well;
}

}  // namespace

Status explain_command(const Options& options, const Console& console, Jit& jit) {
  return with_pack(options, console,
                   [&](const Pack& pack) { return explain(pack.program, options, console, jit); });
}

}  // namespace tariffc::cli
