#include "runtime/reference/reference.h"

#include <algorithm>

#include "runtime/evaluate/derive.h"
#include "runtime/evaluate/fit.h"
#include "runtime/evaluate/unavailable.h"

namespace tariffc {

Reference::Reference(Reference& actual, std::function<std::optional<Value>(ColumnId, size_t)> instead)
    : context_(actual.context_), needs_(actual.needs_), actual_(&actual), instead_(std::move(instead)) {}

HeldTable& Reference::table(TableId id) {
  if (const auto found = tables_.find(id); found != tables_.end()) return found->second;
  const Table& declared = context_.program.tables[id];
  if (actual_ != nullptr) {
    HeldTable& rows = tables_[id] = actual_->table(id);
    std::erase_if(rows.frame.columns,
                  [&](const auto& it) { return context_.program.columns[it.first].role > Role::input; });
    return rows;
  }
  if (declared.source == none) return tables_[id] = read_(id);
  std::vector<const Frame*> sources;
  FailureId not_given = no_failure;
  for (const TableId source : declared.sources()) {
    sources.push_back(&compute(source, context_.program.row_sources(id, source)));
    if (not_given == no_failure) not_given = table(source).not_given;
  }
  return tables_[id] = made_or_unavailable(context_, needs_, id, [&]() -> HeldTable {
           Frame rows = derive_rows(context_, id, *sources[0]);
           for (size_t i = 1; i < sources.size(); ++i)
             rows = united_rows(context_, std::move(rows), derive_rows(context_, id, *sources[i]));
           return {std::move(rows), not_given};
         });
}

const Frame& Reference::compute(TableId id, const std::vector<ColumnId>& columns) {
  Frame& frame = table(id).frame;
  std::map<ColumnId, Vector> results;
  for (const ColumnId column : columns) {
    if (column == none || frame.has(column)) continue;
    Vector& vector = results[column] = Vector(frame.size());
    if (context_.program.columns[column].type.kind == Kind::number)
      vector.denominators.assign(vector.values.size(), 1);
  }
  for (size_t index = 0; index < frame.size() && !results.empty(); ++index) {
    RowEvaluator evaluator = row(id, index);
    for (auto& [column, vector] : results) vector.set(index, evaluator.cell(column));
  }
  for (auto& [column, vector] : results) frame.columns.try_emplace(column, std::move(vector));
  return frame;
}

RowEvaluator Reference::row(TableId id, size_t row) {
  return {context_, table(id).frame, row, [this, row](ColumnId column) { return fetch(column, row); }};
}

std::optional<Value> Reference::fetch(ColumnId id, size_t row) {
  const Column& column = context_.program.columns[id];
  if (column.table == none) return std::nullopt;
  if (auto value = instead_ ? instead_(id, row) : std::nullopt) return value;
  if (const Frame& frame = table(column.table).frame; frame.has(id)) return frame[id].get(row);
  if (column.role != Role::reduction) return std::nullopt;
  if (column.reduction.captures.empty()) return reduce(id, row);
  auto& known = reducing(id).results;
  if (const auto found = known.find(row); found != known.end()) return found->second;
  Value value = reduce(id, row);
  return known[row] = std::move(value);
}

Reference::Reducing& Reference::reducing(ColumnId id) {
  Reducing& state = reductions_[id];
  if (state.reach) return state;
  const Column& column = context_.program.columns[id];
  const Reduction& reduction = column.reduction;
  const TableId inner = context_.program.columns[reduction.argument].table;
  std::vector<ColumnId> sorted_by = reduction.partition;
  for (const SortKey& key : reduction.order) sorted_by.push_back(key.column);
  std::vector<ColumnId> asked_by = reduction.probe;
  asked_by.insert(asked_by.end(), {reduction.instant, reduction.until});
  for (const auto& more : {reduction.counts(), reduction.captures})
    asked_by.insert(asked_by.end(), more.begin(), more.end());
  const Ordering& ordering = orderings_.of(context_, compute(inner, sorted_by), reduction);
  state.reach =
      std::make_unique<Reach>(context_, id, compute(column.table, asked_by), table(inner), ordering);
  return state;
}

// Working back from a late row would nest as deep as the table is long, so go forward from the first.
void Reference::unroll(int32_t recurrence) {
  if (recurrence == none || !unrolled_.insert(recurrence).second) return;
  std::vector<ColumnId> members = context_.program.recurrences[recurrence].reductions;
  std::erase_if(members,
                [&](ColumnId id) { return !needs_.needs(id) || context_.schedule.reads(id).empty(); });
  const Column& first = context_.program.columns[members[0]];
  reducing(members[0]);
  for (const RowIndex row : orderings_.of(context_, table(first.table).frame, first.reduction).rows) {
    for (const ColumnId member : members) argument(member, row, row);
  }
}

std::vector<RowIndex> Reference::rows_taken(ColumnId id, size_t row) {
  Reach& reach = *reducing(id).reach;
  const Range range = reach.find(row);
  if (context_.program.columns[id].reduction.picks.empty() || range.failure != no_failure)
    return reach.rows_in(range, row);
  std::vector<RowIndex> rows;
  for (const auto& [inner_row, value] : picked(id, range, row)) rows.push_back(inner_row);
  return rows;
}

Value Reference::reduce(ColumnId id, size_t row) {
  const Column& column = context_.program.columns[id];
  unroll(column.recurrence);
  const Range range = reducing(id).reach->find(row);
  if (range.failure != no_failure) return Value::failed(range.failure);
  if (column.reduction.fold == Fold::fit) {
    const std::vector<RowIndex> rows = reducing(id).reach->rows_in(range, row);
    return fit(context_, id, table(column.table).frame, row, rows.size(),
               [&](size_t i) { return pair(id, rows[i], row); });
  }
  const Folded folded =
      column.reduction.picks.empty() ? fold_range(id, range, row) : fold_picked(id, range, row);
  if (!folded.met_not_in_force) return folded.value;
  return Value::failed(context_.fail(Code::not_in_force, id, column.span,
                                     not_in_force_cause(context_.program, column.reduction.argument),
                                     table(column.table).frame, row));
}

Reference::Folded Reference::fold_range(ColumnId id, Range range, size_t row) {
  constexpr RowIndex remembered_every = 64;
  const Reduction& reduction = context_.program.columns[id].reduction;
  Reducing& state = reducing(id);
  const bool reusable = reduction.captures.empty() && !range.needs_filter && range.end - range.begin > 1;
  Folded folded;
  RowIndex at = range.begin;
  if (auto known = state.folded.upper_bound({range.begin, range.end});
      reusable && known != state.folded.begin()) {
    --known;
    if (known->first.first == range.begin)
      std::tie(at, folded) = std::pair(known->first.second, known->second);
  }
  const bool is_running = reduction.extent == Extent::ranked_ahead || reduction.from == -unbounded_rows;
  for (; at < range.end; ++at) {
    if (range.needs_filter && !state.reach->takes(row, at)) continue;
    fold_in(reduction, folded, argument(id, state.reach->row_at(at), row));
    if (reusable && is_running && at % remembered_every == 0) state.folded[{range.begin, at + 1}] = folded;
  }
  if (reusable) state.folded[{range.begin, range.end}] = folded;
  return folded;
}

std::vector<std::pair<RowIndex, Value>> Reference::picked(ColumnId id, Range range, size_t row) {
  const Column& column = context_.program.columns[id];
  std::vector<std::pair<RowIndex, Value>> cells;
  for (const RowIndex inner_row : reducing(id).reach->rows_in(range, row)) {
    Value value = argument(id, inner_row, row);
    if (value.state != State::missing) cells.emplace_back(inner_row, std::move(value));
  }
  for (const Pick& pick : column.reduction.picks) {
    size_t count = table(column.table).frame[pick.count].get(row).number.get_num().get_ui();
    if (goes_by_value(pick.is)) {
      const auto values =
          std::ranges::stable_partition(cells, [](const auto& cell) { return !cell.second.is_present(); });
      std::ranges::stable_sort(values, [&](const auto& a, const auto& b) {
        return pick.is == Pick::Is::lowest ? a.second.number < b.second.number
                                           : a.second.number > b.second.number;
      });
      count += cells.size() - values.size();
    }
    const auto spare = static_cast<ptrdiff_t>(cells.size() - std::min(count, cells.size()));
    const auto first = pick.is == Pick::Is::last ? cells.begin() : cells.end() - spare;
    cells.erase(first, first + spare);
  }
  return cells;
}

Reference::Folded Reference::fold_picked(ColumnId id, Range range, size_t row) {
  const Column& column = context_.program.columns[id];
  std::vector<Rational> counts;
  for (const ColumnId count : column.reduction.counts())
    counts.push_back(table(column.table).frame[count].get(row).number);
  const auto key = std::tuple(range.begin, range.end, counts);
  auto& known = reducing(id).picked;
  if (const auto found = known.find(key); found != known.end()) return found->second;
  Folded folded;
  for (const auto& [inner_row, value] : picked(id, range, row)) fold_in(column.reduction, folded, value);
  if (column.reduction.captures.empty() && !range.needs_filter) known[key] = folded;
  return folded;
}

void Reference::fold_in(const Reduction& reduction, Folded& folded, const Value& value) {
  const bool not_in_force = value.state == State::not_in_force;
  if (value.state == State::missing || (not_in_force && reduction.is_neighbour)) return;
  Value& so_far = folded.value;
  if (reduction.fold == Fold::first || reduction.fold == Fold::last) {
    if (reduction.fold == Fold::last || so_far.state == State::missing) folded = {value, not_in_force};
  } else if (not_in_force) {
    folded.met_not_in_force = true;
  } else if (value.is_failed() || so_far.is_failed()) {
    so_far = Value::failed(context_.failures.join(so_far.failure, value.failure));
  } else if (so_far.is_present()) {
    kind_of(reduction.fold).combine(so_far.number, value.number);
  } else {
    so_far = value;
  }
}

Value Reference::argument(ColumnId id, RowIndex inner_row, size_t outer_row) {
  const Program& program = context_.program;
  const Reduction& reduction = program.columns[id].reduction;
  const TableId inner = program.columns[reduction.argument].table;
  if (reduction.rolls_up) return row(inner, inner_row).cell(reduction.argument);
  if (reduction.captures.empty()) {
    auto& known = reducing(id).arguments;
    if (const auto found = known.find(inner_row); found != known.end()) return found->second;
    Value value = row(inner, inner_row).cell(reduction.argument);
    return known[inner_row] = std::move(value);
  }
  return pair(id, inner_row, outer_row).cell(reduction.argument);
}

RowEvaluator Reference::pair(ColumnId id, RowIndex inner_row, size_t outer_row) {
  const Column& column = context_.program.columns[id];
  return {context_, table(context_.program.columns[column.reduction.argument].table).frame, inner_row,
          [this, &column, inner_row, outer_row](ColumnId read) -> std::optional<Value> {
            const Column& wanted = context_.program.columns[read];
            if (wanted.role != Role::capture) return fetch(read, inner_row);
            return row(column.table, outer_row).cell(wanted.source);
          }};
}

}  // namespace tariffc
