#include "tools/audit/question.h"

#include <fmt/core.h>

#include "runtime/input/cells/stamps.h"
#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/run/job.h"
#include "runtime/time/stamp.h"
#include "tools/audit/selection.h"
#include "tools/report/figures.h"

namespace tariffc::audit {
namespace {

int64_t value_of(const Program& program, const Column& column, Kind kind, const std::string& text) {
  const Layout plain;
  StampCells stamps(program.zone, plain);
  std::optional<int64_t> value;
  if (kind == Kind::boolean && (text == "true" || text == "false")) value = text == "true" ? 1 : 0;
  if (const auto decimal = parse_decimal(text); kind == Kind::number && decimal)
    value = to_int64(decimal->value());
  if (kind == Kind::date) value = stamps.read_date(text);
  if (kind == Kind::timestamp) {
    const Readings readings = stamps.read(text, "", std::nullopt, false);
    if (readings.count == 2)
      refuse_call(fmt::format("{} happened twice", in_quotes(text)), "give the time its offset");
    if (readings.count == 1) value = readings.first;
  }
  if (!value)
    refuse_call(fmt::format("{} is not a value of `{}`", in_quotes(text), column.name), stamps.hint);
  return *value;
}

RowIndex only_row(Context& context, const Frame& frame, const Selection& wanted, const Question& question) {
  const std::string& table = context.program.tables[frame.table].name;
  const std::vector<RowIndex> rows = wanted.rows_of(context, frame);
  if (rows.size() > 1) {
    refuse_call(fmt::format("{} rows of `{}` fit", rows.size(), table),
                fmt::format("give each key and the time{}; the first is {}", question.how_to_name_a_row,
                            context.name_row(frame, rows[0])));
  }
  if (!rows.empty()) return rows[0];
  std::vector<std::string> settings;
  settings.reserve(question.row.size());
  for (const auto& [name, text] : question.row) settings.push_back(fmt::format("{}={}", name, text));
  refuse_call(
      fmt::format("`{}` has no row{}{}", table, settings.empty() ? "" : " for ", list_words(settings)));
}

Answer answer_to(const Question& question, const Selection& wanted, Context& context, Reference& reference) {
  const TableId table = context.program.columns[question.column].table;
  const RowIndex row = only_row(context, reference.table(table).frame, wanted, question);
  RowEvaluator cells = reference.row(table, row);
  FailureId failure = cells.cell(question.column).failure;
  for (const ColumnId gate : context.program.tables[table].gates)
    failure = context.failures.join(failure, cells.cell(gate).failure);
  Answer answer{derive(context, reference, question.column, row, question.depth), failure != no_failure};
  if (!answer.has_failed) return answer;
  answer.step.value = "an error";
  for (const Failure& cause : context.failures.causes({failure})) {
    if (cause.code != Code::unmet_requirement || answer.step.notes.size() >= listed_errors) continue;
    answer.step.notes.push_back(context.report(cause).message +
                                (cause.row.empty() ? "" : " (" + cause.row + ")"));
  }
  return answer;
}

}  // namespace

Selection wanted_rows(const Program& program, const Question& question) {
  const TableId id = program.columns[question.column].table;
  const Table& table = program.tables[id];
  std::vector<ColumnId> identity = table.keys;
  if (table.has_time()) identity.push_back(table.times[0]);
  Selection wanted;
  for (const auto& [name, text] : question.row) {
    const ColumnId key = program.find_column(id, name);
    if (std::ranges::count(identity, key) == 0) {
      refuse_call(fmt::format("`{}` is not a key or the time of `{}`", name, table.name),
                  suggest(name, program.names_of(identity), "keys and time"));
    }
    const Column& column = program.columns[key];
    if (column.role != Role::key) {
      // A date alone is that of a period's start, also where midnight comes twice or the day starts later.
      const auto date = parse_date(text);
      const int64_t time =
          table.timing == Timing::regular && table.grain.seconds != 0 && table.grain.is_whole_days()
              ? table.grain.offset % seconds_per_day
              : 0;
      const Instant moment = date ? program.zone.readings((*date * seconds_per_day) + time).first
                                  : value_of(program, column, Kind::timestamp, text);
      wanted.period = {moment, moment + 1};
    } else if (column.type.kind == Kind::text) {
      wanted.keys[key] = {0, text};
    } else {
      wanted.keys[key] = {value_of(program, column, column.type.kind, text), ""};
    }
  }
  return wanted;
}

report::Tree tree_of(const Step& step) {
  report::Tree tree{step.name, step.value};
  for (const std::string& remark :
       {step.row, std::string(step.is_approximate ? "approximate" : ""), step.version, step.source}) {
    if (!remark.empty()) tree.remark += (tree.remark.empty() ? "" : "; ") + remark;
  }
  for (const std::string& code : {step.formula, step.filled}) {
    if (!code.empty()) tree.code.push_back(code);
  }
  tree.notes = step.notes;
  for (const Step& each : step.steps) tree.children.push_back(tree_of(each));
  return tree;
}

void ask(const Program& program, std::span<const Question> questions, Request& request,
         std::span<Answer> answers) {
  const Job job(program, request);
  std::vector<Selection> wanted;
  std::vector<Selections> needed;
  for (const Question& each : questions) {
    needed.push_back(select_rows(job.program(), job.needs(), program.columns[each.column].table,
                                 wanted.emplace_back(wanted_rows(program, each))));
  }
  request.select = [needed](Context& context, const Frame& batch) {
    return rows_of_any(needed, context, batch);
  };
  request.inspect = [questions, answers, wanted](Context& context, Reference& reference) {
    for (size_t i = 0; i < questions.size(); ++i)
      answers[i] = answer_to(questions[i], wanted[i], context, reference);
  };
}

void ask(const Program& program, const Question& question, Request& request, Answer& answer) {
  ask(program, {&question, 1}, request, {&answer, 1});
}

report::Document document_of(const Step& step) {
  return {fmt::format("How `{}` comes to be {}", step.name, step.value), {tree_of(step)}};
}

}  // namespace tariffc::audit
