#include "tools/changes/trial.h"

#include <algorithm>

#include "runtime/input/reader.h"
#include "runtime/numbers/decimal.h"
#include "runtime/reference/reference.h"
#include "runtime/run/run.h"

namespace tariffc::audit {
namespace {

constexpr int most_places = 40;

/// The same for equal values of the two sides.
std::string identity_of(const Context& context, const Value& value, const Type& type) {
  if (!value.is_present()) return value.is_failed() ? "error" : "empty";
  return "=" + (type.kind == Kind::text ? context.show(value, type) : value.number.get_str());
}

std::string words_for(const Context& context, const Value& value, const Type& type, int places) {
  if (value.is_failed()) return "an error: " + context.failures.causes({value.failure})[0].reason();
  if (!value.is_present()) return "missing";
  if (type.kind == Kind::calendar) return "a calendar";
  const auto needed = type.kind == Kind::number ? decimal_places(value.number / type.unit.factor) : 0;
  return context.show_with_unit(value, type, std::max(places, std::min(needed.value_or(0), most_places)));
}

std::string figure_for(const Context& context, const Value& value, const Type& type) {
  if (!value.is_present()) return value.is_failed() ? "error" : "missing";
  const auto places = type.kind == Kind::number ? decimal_places(value.number / type.unit.factor) : 0;
  return (places ? "" : "~") + context.show(value, type, places.value_or(printed_places));
}

}  // namespace

struct Trial::Cell {
  NamedValues row;
  std::string identity;
  std::string words;
  std::string figure;
};

Trial::Trial(const std::array<const Program*, 2>& programs, const std::array<Dating, 2>& datings,
             const Pair& pair)
    : programs_(programs), datings_(datings), pair_(pair) {
  for (Side side = 0; side < 2; ++side) {
    // As if it were given the tables that the rule needs and no others, since requirements go by that.
    const Program& program = *programs[side];
    Request request = request_of(side, {});
    const Schedule schedule(program, datings[side]);
    const Needs needs(program, schedule, request.outputs);
    for (TableId table = 0; table < std::ssize(program.tables); ++table) {
      if (needs.needs_table(table) && program.tables[table].source == none) request.inputs.push_back({table});
    }
    jobs_[side] = std::make_unique<Job>(program, request);
  }
}

Request Trial::request_of(Side side, const std::vector<Sheet>& sheets) const {
  const Program& program = *programs_[side];
  Request request{.dating = datings_[side],
                  .outputs = {{program.columns[pair_[side]].table, {pair_[side]}}},
                  .warns = false,
                  .threads = 1};
  for (const Sheet& sheet : sheets) {
    const TableId table = program.find_table(sheet.table);
    if (table != none && program.tables[table].source == none)
      request.inputs.push_back(
          {.table = table, .name = sheet.table + ".csv", .text = sheet.csv(), .is_plain_csv = true});
  }
  return request;
}

std::vector<Trial::Cell> Trial::cells_of(Side side, const std::vector<Sheet>& sheets,
                                         Attempt& attempt) const {
  const Job& job = *jobs_[side];
  const Program& program = job.program();
  const Request request = request_of(side, sheets);
  std::vector<std::string> names;
  std::ranges::transform(request.inputs, std::back_inserter(names), &Input::name);
  Context context(program, job.schedule(), names);
  Reader reader(context, job.needs(), request.inputs, {});
  Reference reference(context, job.needs(), [&](TableId table) { return reader.hold(table); });
  for (const TableId table : job.needs().table_order())
    attempt.rows = std::max(attempt.rows, static_cast<int64_t>(reference.table(table).frame.size()));

  const Column& column = program.columns[pair_[side]];
  std::vector<ColumnId> wanted = computed_for(program, context.schedule, request.outputs[0]);
  const std::vector<ColumnId> identity = program.identity_of(column.table);
  wanted.insert(wanted.end(), identity.begin(), identity.end());
  const Frame& frame = reference.compute(column.table, wanted);
  std::vector<FailureId> failures;
  std::vector<Cell> cells;
  for (size_t row = 0; row < frame.size(); ++row) {
    for (const ColumnId id : wanted) {
      if (frame[id].state(row) == State::failed) Failures::append(failures, frame[id].get(row).failure);
    }
    const Value value = frame[pair_[side]].get(row);
    Cell& cell = cells.emplace_back(
        Cell{{},
             identity_of(context, value, column.type),
             words_for(context, value, column.type, context.places(pair_[side], frame, row)),
             figure_for(context, value, column.type)});
    for (const ColumnId id : identity)
      cell.row.emplace_back(program.columns[id].name,
                            context.show(frame[id].get(row), program.columns[id].type));
  }
  attempt.failing[side] = context.failures.causes(failures, 0).columns;
  attempt.faults += attempt.failing[side].size();
  return cells;
}

Attempt Trial::attempt(const std::vector<Sheet>& sheets) const {
  constexpr size_t refused = 100;
  Attempt attempt;
  std::array<std::vector<Cell>, 2> cells;
  try {
    for (Side side = 0; side < 2; ++side) cells[side] = cells_of(side, sheets, attempt);
  } catch (const Refusal&) {
    return {refused};
  }
  if (cells[0].empty() || cells[1].empty()) attempt.faults += refused / 2;
  // An error is a difference only if it is the rule's own, and the other side has none.
  const bool is_own_error =
      attempt.faults == 1 && (attempt.failing[0].contains(pair_[0]) || attempt.failing[1].contains(pair_[1]));
  if (attempt.faults > 0 && !is_own_error) return attempt;
  std::map<NamedValues, const Cell*> old_cells;
  for (const Cell& cell : cells[0]) old_cells[cell.row] = &cell;
  for (const Cell& cell : cells[1]) {
    const auto old = old_cells.find(cell.row);
    if (old == old_cells.end() || old->second->identity == cell.identity) continue;
    if (is_own_error && old->second->identity != "error" && cell.identity != "error") continue;
    attempt.witness = {{}, datings_, cell.row, {}, {old->second->words, cell.words}, cell.figure};
    break;
  }
  return attempt;
}

bool Trial::is_accepted(const std::vector<Sheet>& sheets, bool on_both) const {
  size_t accepted = 0;
  for (Side side = 0; side < 2; ++side) {
    Request request = request_of(side, sheets);
    request.receive = [](const Context&, size_t, Slice) -> InOrder { return [] {}; };
    try {
      accepted += run(*programs_[side], request, nullptr).errors.empty() ? 1 : 0;
    } catch (const Refusal&) {
      return false;
    }
  }
  return accepted >= (on_both ? 2 : 1);
}

std::optional<Witness> compare_parameters(const std::array<const Program*, 2>& programs,
                                          const Situation& situation, const Pair& pair) {
  Witness witness{.datings = {situation.dating(0), situation.dating(1)}};
  std::array<std::string, 2> identities;
  std::array<const Calendar*, 2> calendars{};
  for (Side side = 0; side < 2; ++side) {
    if (programs[side]->tables.empty()) return std::nullopt;
    Context context(*programs[side], witness.datings[side]);
    Frame frame{0, {{}}};
    for (const ColumnId id : spine_of(programs[side]->tables[0])) frame.columns[id] = Vector(1);
    const Column& column = programs[side]->columns[pair[side]];
    const Value value =
        RowEvaluator(context, frame, 0, [](ColumnId) { return std::nullopt; }).cell(pair[side]);
    witness.results[side] = words_for(context, value, column.type, context.places(pair[side], frame, 0));
    identities[side] = identity_of(context, value, column.type);
    if (column.type.kind == Kind::calendar && value.is_present())
      calendars[side] = &programs[side]->calendars[value.number.get_num().get_ui()];
  }
  if (calendars[0] != nullptr && calendars[1] != nullptr) {
    witness.results[1] = "another";
    return *calendars[0] == *calendars[1] ? std::nullopt : std::optional(witness);
  }
  return identities[0] == identities[1] ? std::nullopt : std::optional(witness);
}

}  // namespace tariffc::audit
