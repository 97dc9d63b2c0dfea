#include "runtime/messages/wording.h"
#include "tools/audit/question.h"
#include "tools/embedding/operations.h"
#include "tools/embedding/request.h"

namespace tariffc::embedding {
namespace {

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
    if (question.depth < 0 || question.depth > deepest) refuse_call("the depth must be from 0 to 200");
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

}  // namespace tariffc::embedding
