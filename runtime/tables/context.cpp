#include "runtime/tables/context.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/numbers/decimal.h"
#include "runtime/program/currencies.h"
#include "runtime/tables/keyed_rows.h"
#include "runtime/time/stamp.h"

namespace tariffc {

size_t Context::epoch_of(const Frame& frame, size_t row) const {
  const int64_t* starts = frame.integers(program.tables[frame.table].start);
  return starts == nullptr ? schedule.epochs() - 1 : schedule.epoch_at(starts[row]);
}

bool Context::is_always_in_force(ColumnId column, const Frame& frame) const {
  const int64_t* starts = frame.integers(program.tables[frame.table].start);
  if (program.tables[frame.table].start == none) return schedule.in_force(column, schedule.epochs() - 1);
  for (size_t epoch = 0; epoch < schedule.epochs(); ++epoch) {
    if (schedule.in_force(column, epoch)) continue;
    const Instant first = epoch == 0 ? dawn_of_time : schedule.start_of(epoch);
    const Instant last = epoch + 1 == schedule.epochs() ? end_of_time : schedule.start_of(epoch + 1) - 1;
    // A start in the epoch makes both differences positive.
    int64_t signs = -1;
    for (size_t row = 0; row < frame.size(); ++row) signs &= (starts[row] - first) | (last - starts[row]);
    if (signs >= 0) return false;
  }
  return true;
}

int Context::places(ColumnId column, const Frame& frame, size_t row) const {
  const std::vector<Version>& versions = program.columns[column].versions;
  const int32_t version = versions.empty() ? none : schedule.version(column, epoch_of(frame, row));
  return version == none ? 0 : versions[version].places;
}

FailureId Context::fail(Code code, ColumnId column, Span span, std::string cause, const Frame& frame,
                        size_t row) {
  return failures.add(failure_in(code, column, span, std::move(cause), frame, row));
}

Failure Context::failure_in(Code code, ColumnId column, Span span, std::string cause, const Frame& frame,
                            size_t row) const {
  const int64_t* starts = frame.integers(program.tables[frame.table].start);
  return {code,
          program.columns[column].owner,
          span,
          std::move(cause),
          frame.table,
          frame.origins[row],
          starts == nullptr ? 0 : starts[row],
          name_row(frame, row),
          rank_of(frame, row)};
}

std::string Context::rank_of(const Frame& frame, size_t row) const {
  const Table& table = program.tables[frame.table];
  std::string rank;
  for (const ColumnId id : table.source == none ? std::vector<ColumnId>{} : spine_of(table)) {
    const int64_t value = frame[id].values[row];
    if (program.columns[id].type.kind == Kind::text) {
      rank += texts[value] + '\0';
    } else {
      for (int shift = 56; shift >= 0; shift -= 8) rank += static_cast<char>(key_of(value) >> shift);
    }
  }
  return rank;
}

void Context::keep_first(const Frame& frame, std::vector<RowIndex>& rows, size_t count) const {
  const Table& table = program.tables[frame.table];
  std::vector<std::pair<ColumnId, const Vector*>> spine;
  for (const ColumnId id : spine_of(table)) spine.emplace_back(id, &frame[id]);
  const auto precedes = [&](RowIndex a, RowIndex b) {
    if (table.source == none && frame.origins[a] != frame.origins[b])
      return frame.origins[a] < frame.origins[b];
    for (const auto& [id, cells] : spine) {
      if (const int order = compare(id, *cells, a, b); order != 0) return order < 0;
    }
    return false;
  };
  count = std::min(count, rows.size());
  std::ranges::partial_sort(rows, rows.begin() + static_cast<ptrdiff_t>(count), precedes);
  rows.resize(count);
}

Diagnostic Context::report(const Failure& failure) const {
  if (failure.column == none) return error(failure.code, failure.cause).at(failure.span);
  const Column& column = program.columns[failure.column];
  if (failure.code == Code::unmet_requirement) {
    const size_t epoch =
        program.tables[failure.table].has_time() ? schedule.epoch_at(failure.start) : schedule.epochs() - 1;
    const std::string& citation = column.versions[schedule.version(failure.column, epoch)].citation;
    return error(failure.code,
                 fmt::format("`{}` is not met: {}", program.full_name(failure.column), failure.cause))
        .in(place_of(failure.table, failure.origin))
        .note(failure.row.empty() ? "" : "in the row for " + failure.row)
        .note(citation.empty() ? "" : "see " + citation);
  }
  const bool is_input = column.role == Role::input;
  return error(failure.code, is_input ? failure.cause
                                      : fmt::format("cannot compute `{}`: {}",
                                                    program.full_name(failure.column), failure.reason()))
      .in(place_of(failure.table, failure.origin))
      .at(failure.span)
      .note(failure.row.empty() ? "" : "in the row for " + failure.row)
      .note(is_input ? "" : failure.advice());
}

Value Context::to_print(ColumnId column, const Frame& frame, size_t row) const {
  const Vector& cells = frame[column];
  if (!cells.is_put_off(row) || places(column, frame, row) > printed_places) return cells.get(row);
  const Rational step = program.columns[column].type.unit.factor / powers_of_ten[printed_places];
  const auto count =
      (cells.oversize[cells.values[row]]->estimate / Estimate::of(step)).rounded(Rounding::half_away);
  return count ? Value::of(*count * step) : cells.get(row);
}

std::string Context::show(const Value& value, const Type& type, int places) const {
  if (!value.is_present()) return {};
  const int64_t integer = value.number.get_num().get_si();
  switch (type.kind) {
    case Kind::boolean: return integer != 0 ? "true" : "false";
    case Kind::text: return texts[integer];
    case Kind::date: return format_date(integer);
    case Kind::timestamp: return format_instant(integer, program.zone);
    default: return format_decimal(value.number / type.unit.factor, places);
  }
}

std::string Context::show_with_unit(const Value& value, const Type& type, int places) const {
  if (!value.is_present()) return "(no value)";
  return with_unit(show(value, type, places), type.unit.name);
}

std::string with_unit(std::string text, const std::string& unit) {
  if (unit.empty()) return text;
  if (const std::string_view sign = currency_sign_of(unit);
      !sign.empty() && (unit.size() == sign.size() || unit[sign.size()] == '/'))
    return text.insert(text.starts_with('-') ? 1 : 0, sign) + unit.substr(sign.size());
  return text + (unit.starts_with('%') ? "" : " ") + unit;
}

std::string default_of(const Program& program, const Column& column) {
  if (!column.fallback) return {};
  const Rational& value = *column.fallback;
  switch (column.type.kind) {
    case Kind::boolean: return value == 0 ? "false" : "true";
    case Kind::text: return program.texts[value.get_num().get_ui()];
    case Kind::date: return format_date(value.get_num().get_si());
    case Kind::timestamp: return format_instant(value.get_num().get_si(), program.zone);
    default: return with_unit(format_decimal(value / column.type.unit.factor), column.type.unit.name);
  }
}

std::string Context::show_time(TableId table, Instant instant) const {
  const bool by_date = program.columns[program.tables[table].times[0]].type.kind == Kind::date;
  return by_date ? format_date(program.zone.date_at(instant)) : format_instant(instant, program.zone);
}

std::string Context::message_of(ColumnId check, size_t epoch,
                                const std::function<Value(ColumnId)>& cell) const {
  std::string message;
  for (const auto& [text, value] : program.columns[check].versions[schedule.version(check, epoch)].message) {
    message += text;
    if (value == none) continue;
    const Column& shown = program.columns[value];
    message += show_with_unit(cell(value), shown.type, shown.versions[0].places);
  }
  return message;
}

std::string Context::name_row(const Frame& frame, size_t row) const {
  const Table& table = program.tables[frame.table];
  std::string text;
  const auto add = [&](ColumnId column, const std::string& value) {
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", program.columns[column].name, value);
  };
  for (const ColumnId key : table.keys) add(key, show(frame[key].get(row), program.columns[key].type));
  if (table.has_time()) add(table.times[0], show_time(frame.table, frame.integers(table.start)[row]));
  return text;
}

DataPlace Context::place_of(TableId table, Origin origin, ColumnId column) const {
  if (table == none || program.tables[table].source != none || origin.input() >= input_names.size())
    return {};
  if (column != none && cell_origins.origins.contains({origin, column}))
    origin = cell_origins.origins.at({origin, column});
  return {input_names[origin.input()], origin.line()};
}

int Context::compare(ColumnId column, const Vector& vector, size_t a, size_t b) const {
  if (program.columns[column].type.kind != Kind::text) return vector.compare(a, b);
  return vector.values[a] == vector.values[b] ? 0 : texts[vector.values[a]].compare(texts[vector.values[b]]);
}

}  // namespace tariffc
