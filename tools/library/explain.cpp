#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/time/stamp.h"
#include "tools/audit/derivation.h"
#include "tools/audit/selection.h"
#include "tools/library/operations.h"
#include "tools/library/request.h"
#include "tools/report/document.h"

namespace tariffc::library {
namespace {

ColumnId column_named(const Program& program, const std::string& name) {
  const size_t dot = name.find('.');
  if (dot == std::string::npos)
    refuse(fmt::format("{} does not name a table and a rule", in_quotes(name)), "write `TABLE.RULE`");
  return output_of(program, name.substr(0, dot), {name.substr(dot + 1)}).columns.back();
}

std::optional<Instant> instant_of(const Zone& zone, const std::string& text) {
  const auto stamp = parse_stamp(text);
  if (!stamp) return std::nullopt;
  if (stamp->offset) return stamp->time - *stamp->offset;
  if (!stamp->has_clock) return zone.midnight(date_of(stamp->time));
  const Readings readings = zone.readings(stamp->time);
  if (readings.count == 2) refuse(in_quotes(text) + " happened twice", "give the time its offset");
  return readings.count == 1 ? std::optional(readings.first) : std::nullopt;
}

int64_t value_of(const Program& program, const Column& column, Kind kind, const std::string& text) {
  std::optional<int64_t> value;
  if (kind == Kind::boolean && (text == "true" || text == "false")) value = text == "true" ? 1 : 0;
  if (const auto decimal = parse_decimal(text); kind == Kind::number && decimal)
    value = to_int64(decimal->value());
  if (kind == Kind::date) value = parse_date(text);
  if (kind == Kind::timestamp) value = instant_of(program.zone, text);
  if (!value) refuse(fmt::format("{} is not a value of `{}`", in_quotes(text), column.name));
  return *value;
}

audit::Selection wanted_row(const Program& program, TableId id, const api::Question& question) {
  const Table& table = program.tables[id];
  std::vector<ColumnId> identity = table.keys;
  if (table.has_time()) identity.push_back(table.times[0]);
  audit::Selection wanted;
  for (const auto& [name, text] : question.row) {
    const ColumnId key = program.find_column(id, name);
    if (std::ranges::count(identity, key) == 0) {
      refuse(fmt::format("`{}` is not a key or the time of `{}`", name, table.name),
             suggest(name, program.names_of(identity), "keys and time"));
    }
    const Column& column = program.columns[key];
    if (column.role != Role::key) {
      const Instant moment = value_of(program, column, Kind::timestamp, text);
      wanted.period = {moment, moment + 1};
    } else if (column.type.kind == Kind::text) {
      wanted.keys[key] = {0, text};
    } else {
      wanted.keys[key] = {value_of(program, column, column.type.kind, text), ""};
    }
  }
  return wanted;
}

RowIndex only_row(Context& context, const Frame& frame, const audit::Selection& wanted,
                  const api::Question& question) {
  const std::string& table = context.program.tables[frame.table].name;
  const std::vector<RowIndex> rows = wanted.rows_of(context, frame);
  if (rows.size() > 1) {
    refuse(fmt::format("{} rows of `{}` fit", rows.size(), table),
           "give each key and the time; the first is " + context.name_row(frame, rows[0]));
  }
  if (!rows.empty()) return rows[0];
  std::vector<std::string> settings;
  settings.reserve(question.row.size());
  for (const auto& [name, text] : question.row) settings.push_back(fmt::format("{} {}", name, text));
  refuse(fmt::format("`{}` has no row{}{}", table, settings.empty() ? "" : " for ", list_words(settings)));
}

api::Step step_of(const audit::Step& step) {
  api::Step result{step.name,   step.row,     step.value,  step.is_approximate, step.version,
                   step.source, step.formula, step.filled, step.notes};
  for (const audit::Step& each : step.steps) result.steps.push_back(step_of(each));
  return result;
}

report::Tree tree_of(const audit::Step& step) {
  report::Tree tree{.name = step.name, .value = step.value, .notes = step.notes};
  for (const std::string& remark :
       {step.row, std::string(step.is_approximate ? "approximate" : ""), step.version, step.source}) {
    if (!remark.empty()) tree.remark += (tree.remark.empty() ? "" : "; ") + remark;
  }
  for (const std::string& code : {step.formula, step.filled}) {
    if (!code.empty()) tree.code.push_back(code);
  }
  for (const audit::Step& each : step.steps) tree.children.push_back(tree_of(each));
  return tree;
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
    const audit::Selection wanted = wanted_row(program, table, question);
    Request request = request_of(program, inputs, {{table, {column}}}, options);
    const Schedule schedule(program, request.dating);
    const auto selections =
        audit::select_rows(program, Needs(program, schedule, request.outputs), table, wanted);
    request.select = [&](Context& context, const Frame& batch) {
      return (selections.contains(batch.table) ? selections.at(batch.table) : audit::Selection{})
          .rows_of(context, batch);
    };
    audit::Step step;
    request.inspect = [&](Context& context, Reference& reference) {
      const RowIndex row = only_row(context, reference.table(table).frame, wanted, question);
      step = audit::derive(context, reference, column, row, question.depth);
    };
    const Outcome outcome = tariffc::run(program, request, nullptr);
    return {step_of(step),
            report::as_text({fmt::format("How `{}` comes to be {}", step.name, step.value), {tree_of(step)}}),
            pack.messages(outcome.notices)};
  });
}

}  // namespace tariffc::library
