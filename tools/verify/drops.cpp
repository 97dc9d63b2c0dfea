#include "tools/verify/drops.h"

#include <fmt/core.h>

#include "runtime/input/reader.h"
#include "runtime/numbers/decimal.h"
#include "runtime/output/csv.h"
#include "runtime/time/stamp.h"

namespace tariffc {
namespace {

constexpr size_t most_of_a_kind = 24;

std::string text_of(const Context& context, const Frame& frame, ColumnId id, size_t row) {
  const Table& table = context.program.tables[frame.table];
  if (std::ranges::count(table.times, id) > 0)
    return context.show_time(frame.table,
                             frame.integers(id == table.times[0] ? table.start : table.end)[row]);
  const Type& type = context.program.columns[id].type;
  const Value value = frame[id].get(row);
  if (type.kind != Kind::number || !value.is_present()) return context.show(value, type);
  constexpr int many_places = 30;
  const Rational figure = value.number / type.unit.factor;
  return format_decimal(figure, decimal_places(figure).value_or(many_places));
}

class Drops {
 public:
  explicit Drops(const Rows& rows) : rows_(rows) {}

  /// One drop for each group of rows that `words` is the same for.
  void add(const std::string& kind, const std::vector<Span>& places,
           const std::function<std::string(size_t)>& words) {
    std::vector<Drop> groups;
    std::map<std::string, size_t> numbers;
    for (size_t row = 0; row < rows_.cells.size(); ++row) {
      const auto [known, added] = numbers.try_emplace(words(row), groups.size());
      if (added) groups.push_back({rows_.table, {}, none, kind, known->first, places});
      groups[known->second].rows.push_back(row);
    }
    const size_t count = std::min(groups.size(), most_of_a_kind);
    for (size_t i = 0; i < count; ++i) {
      Drop& drop = groups[count == 1 ? 0 : i * (groups.size() - 1) / (count - 1)];
      const auto same = std::ranges::find(all, drop.rows, &Drop::rows);
      if (same == all.end()) {
        all.push_back(std::move(drop));
      } else {
        same->places.insert(same->places.end(), places.begin(), places.end());
      }
    }
  }

  std::vector<Drop> all;

 private:
  const Rows& rows_;
};

}  // namespace

Rows read_rows(const Program& program, const std::vector<Input>& inputs, TableId table) {
  // No rule is applied, so no row is too old.
  Request request{.dating = {.as_of = last_date - 1}, .inputs = inputs, .lenient = true};
  std::vector<std::string> files;
  files.reserve(inputs.size());
  for (const Input& input : inputs) files.push_back(input.shown());
  Context context(program, request.dating, std::move(files));
  const std::vector<ColumnId> given = program.columns_of(table, Role::input);
  const Needs needs(program, context.schedule, {{table, given}}, true);
  const Frame frame = Reader(context, needs, request.inputs, {request.keep_going}).hold(table).frame;

  Rows rows{table, program.identity_of(table)};
  std::ranges::copy_if(given, std::back_inserter(rows.columns),
                       [&](ColumnId id) { return frame[id].find(State::failed, 0) == frame.size(); });
  const int64_t* starts = frame.integers(program.tables[table].start);
  for (size_t row = 0; row < frame.size(); ++row) {
    std::vector<std::string>& cells = rows.cells.emplace_back();
    for (const ColumnId id : rows.columns) cells.push_back(text_of(context, frame, id, row));
    rows.names.push_back(context.name_row(frame, row));
    rows.starts.push_back(starts == nullptr ? 0 : starts[row]);
  }
  return rows;
}

std::vector<Drop> drops_of(const Program& program, const Rows& rows) {
  const Table& table = program.tables[rows.table];
  Drops drops(rows);
  for (size_t i = 0; i < table.keys.size(); ++i) {
    const Column& key = program.columns[table.keys[i]];
    drops.add(fmt::format("all the rows of `{}` for one `{}`", table.name, key.name), {key.span, table.span},
              [&](size_t row) { return fmt::format("{} {}", key.name, rows.cells[row][i]); });
  }
  if (table.has_time()) {
    const Column& time = program.columns[table.times[0]];
    const std::string kind = fmt::format("all the rows of `{}` for one period", table.name);
    drops.add(kind, {time.span, table.span},
              [&](size_t row) { return time.name + " " + rows.cells[row][table.keys.size()]; });
    drops.add(kind, {time.span, table.span},
              [&](size_t row) { return "the day " + format_date(program.zone.date_at(rows.starts[row])); });
  }
  drops.add(fmt::format("a row of `{}`", table.name), {table.span},
            [&](size_t row) { return rows.names[row].empty() ? "its one row" : rows.names[row]; });
  for (const ColumnId id : rows.columns) {
    const Column& column = program.columns[id];
    if (column.role == Role::input)
      drops.all.push_back({rows.table,
                           {},
                           id,
                           fmt::format("the column `{}`", program.full_name(id)),
                           column.name,
                           {column.span}});
  }
  return std::move(drops.all);
}

Input input_of(const Program& program, const Rows& rows, const Drop& drop) {
  const auto dropped =
      static_cast<size_t>(std::ranges::find(rows.columns, drop.column) - rows.columns.begin());
  // A last cell that is never empty keeps a row of missing values from being a blank line.
  const auto line = [&](std::vector<std::string> cells) {
    if (dropped < cells.size()) cells.erase(cells.begin() + static_cast<ptrdiff_t>(dropped));
    cells.emplace_back("#");
    return csv_line(cells);
  };
  std::string text = line(program.names_of(rows.columns));
  for (size_t row = 0; row < rows.cells.size(); ++row) {
    if (drop.table != rows.table || !std::ranges::binary_search(drop.rows, row))
      text += line(rows.cells[row]);
  }
  return {.table = rows.table,
          .name = program.tables[rows.table].name,
          .text = std::move(text),
          .is_plain_csv = true};
}

}  // namespace tariffc
