#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "tools/audit/question.h"
#include "tools/library/operations.h"
#include "tools/library/request.h"

namespace tariffc::library {
namespace {

ColumnId column_named(const Program& program, const std::string& name) {
  const size_t dot = name.find('.');
  if (dot == std::string::npos)
    refuse(fmt::format("{} does not name a table and a rule", in_quotes(name)), "write `TABLE.RULE`");
  return output_of(program, name.substr(0, dot), {name.substr(dot + 1)}).columns.back();
}

api::Step step_of(const audit::Step& step) {
  api::Step result{step.name,   step.row,     step.value,  step.is_approximate, step.version,
                   step.source, step.formula, step.filled, step.notes};
  for (const audit::Step& each : step.steps) result.steps.push_back(step_of(each));
  return result;
}

}  // namespace

api::Explanation explain(const LoadedPack& pack, const std::vector<api::Input>& inputs,
                         const api::Question& question, const api::Options& options) {
  return pack.attempt([&]() -> api::Explanation {
    constexpr int deepest = 200;
    if (question.depth < 0 || question.depth > deepest) refuse("the depth must be from 0 to 200");
    const Program& program = pack.program();
    const ColumnId column = column_named(program, question.rule);
    const TableId table = program.columns[column].table;
    const audit::Question asked{column, {question.row.begin(), question.row.end()}, question.depth};
    Request request = request_of(program, inputs, {{table, {column}}}, options);
    audit::Answer answer;
    audit::ask(program, asked, request, answer);
    const Outcome outcome = tariffc::run(program, request, nullptr);
    return {step_of(answer.step), report::as_text(audit::document_of(answer.step)),
            pack.messages(outcome.notices)};
  });
}

}  // namespace tariffc::library
