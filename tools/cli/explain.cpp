#include <fmt/core.h>

#include "runtime/input/cells/stamps.h"
#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "tools/audit/derivation.h"
#include "tools/audit/selection.h"
#include "tools/cli/commands.h"
#include "tools/cli/packs.h"
#include "tools/cli/reports.h"
#include "tools/cli/settlement.h"

namespace tariffc::cli {
namespace {

ColumnId column_named(const Program& program, const std::string& name) {
  const size_t dot = name.find('.');
  if (dot == std::string::npos)
    refuse(fmt::format("`--rule {}` does not name a table and a rule", name), "write `--rule TABLE.RULE`");
  Options options{.table = name.substr(0, dot), .columns = {name.substr(dot + 1)}};
  return chosen_output(program, options).columns.back();
}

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
      refuse(fmt::format("{} happened twice", in_quotes(text)), "give the time its offset");
    if (readings.count == 1) value = readings.first;
  }
  if (!value) refuse(fmt::format("{} is not a value of `{}`", in_quotes(text), column.name), stamps.hint);
  return *value;
}

audit::Selection wanted_row(const Program& program, TableId id, const std::vector<std::string>& settings) {
  const Table& table = program.tables[id];
  std::vector<ColumnId> identity = table.keys;
  if (table.has_time()) identity.push_back(table.times[0]);
  audit::Selection wanted;
  for (const std::string& setting : settings) {
    const size_t equals = setting.find('=');
    const std::string name = setting.substr(0, equals);
    const ColumnId key = program.find_column(id, name);
    if (equals == std::string::npos || std::ranges::count(identity, key) == 0) {
      refuse(fmt::format("`--row {}` does not give a key or the time of `{}`", setting, table.name),
             suggest(name, program.names_of(identity), "keys and time") + "; write `--row NAME=VALUE`");
    }
    const Column& column = program.columns[key];
    const std::string text = setting.substr(equals + 1);
    if (column.role != Role::key) {
      const Instant moment = value_of(program, column, Kind::timestamp, text);
      wanted.period = {moment, moment + 1};
    } else {
      const bool is_text = column.type.kind == Kind::text;
      wanted.keys[key] = {is_text ? 0 : value_of(program, column, column.type.kind, text),
                          is_text ? text : ""};
    }
  }
  return wanted;
}

report::Tree tree_of(const audit::Step& step) {
  report::Tree tree{step.name, step.value};
  for (const std::string& remark :
       {step.row, std::string(step.is_approximate ? "approximate" : ""), step.version, step.source}) {
    if (!remark.empty()) tree.remark += (tree.remark.empty() ? "" : "; ") + remark;
  }
  for (const std::string& code : {step.formula, step.filled}) {
    if (!code.empty()) tree.code.push_back(code);
  }
  tree.notes = step.notes;
  for (const audit::Step& each : step.steps) tree.children.push_back(tree_of(each));
  return tree;
}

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
  const TableId table = program.columns[column].table;
  const audit::Selection wanted = wanted_row(program, table, options.row);
  Request request{dating_of(program, options), inputs_of(program, options), {{table, {column}}}};
  const Schedule schedule(program, request.dating);
  const auto selections =
      audit::select_rows(program, Needs(program, schedule, request.outputs), table, wanted);
  request.select = [&](Context& context, const Frame& batch) {
    return (selections.contains(batch.table) ? selections.at(batch.table) : audit::Selection{})
        .rows_of(context, batch);
  };
  audit::Step step;
  bool failed = false;
  request.inspect = [&](Context& context, Reference& reference) {
    const Frame& frame = reference.table(table).frame;
    const std::vector<RowIndex> rows = wanted.rows_of(context, frame);
    if (rows.empty())
      refuse(fmt::format("`{}` has no row for {}", program.tables[table].name, list_words(options.row)));
    if (rows.size() > 1) {
      refuse(fmt::format("{} rows of `{}` fit", rows.size(), program.tables[table].name),
             fmt::format("give each key and the time with `--row NAME=VALUE`; the first is {}",
                         context.name_row(frame, rows[0])));
    }
    step = audit::derive(context, reference, column, rows[0], options.depth);
    failed = reference.row(table, rows[0]).cell(column).is_failed();
  };
  options.engine = "reference";
  console.report(run_with_options(program, request, options, console, jit).notices, program.sources);
  deliver({fmt::format("How `{}` comes to be {}", step.name, step.value), {tree_of(step)}}, json_of(step),
          options, console);
  return failed ? Status::wrong : Status::well;
}

}  // namespace

Status explain_command(const Options& options, const Console& console, Jit& jit) {
  return with_pack(options.pack, console,
                   [&](const Pack& pack) { return explain(pack.program, options, console, jit); });
}

}  // namespace tariffc::cli
