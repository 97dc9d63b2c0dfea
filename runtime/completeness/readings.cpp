#include "runtime/completeness/readings.h"

#include "runtime/program/reads.h"

namespace tariffc {
namespace {

bool is_constant(const Program& program, ColumnId id) {
  const Column& column = program.columns[id];
  return column.role == Role::step && program.nodes[column.versions[0].formula].op == Op::constant;
}

/// A window of so many rows is a length of time only if the table has one row in each period.
Window window_of_rows(const Program& program, const Reduction& it, TableId id) {
  const Table& table = program.tables[id];
  const bool is_even = table.timing == Timing::regular && Lineage(program, id).is_dense;
  const auto reach = [&](int64_t rows) {
    return rows <= 0 ? 0 : is_even || (rows == 1 && table.timing == Timing::spans) ? rows : Window::endless;
  };
  return {Window::Is::around, is_even ? table.grain : Grain{1}, reach(-it.from), reach(it.to), it.period};
}

Window window_of(const Program& program, const Reduction& it, TableId inner) {
  if ((it.matches_time && !it.period) || it.expects.from != none) return {};
  const Window whole{.is = Window::Is::everything, .within = it.period};
  switch (it.extent) {
    case Extent::one:
    case Extent::holding:
    case Extent::overlapping: return {};
    case Extent::all:
    case Extent::leading:
    case Extent::ranked_ahead: return whole;
    case Extent::rows: return it.order.empty() ? window_of_rows(program, it, inner) : whole;
    case Extent::last_span:
    case Extent::prior_span: break;
  }
  // The last span ends with this row, so it reaches one row less far back.
  const Table& table = program.tables[inner];
  Grain span = it.span;
  if (it.extent == Extent::last_span && table.timing == Timing::regular &&
      (span.months == 0) == (table.grain.months == 0)) {
    span = {std::max<int64_t>(span.seconds - table.grain.seconds, 0),
            std::max<int64_t>(span.months - table.grain.months, 0)};
  }
  return {Window::Is::around, span, 1, 0, it.period};
}

Reading reading_of(const Program& program, const Column& column) {
  const Reduction& it = column.reduction;
  const TableId inner = program.columns[it.argument].table;
  const Timing timing = program.tables[column.table].timing;
  Reading reading{.demand = {column.table, it.probe, it.instant, it.condition},
                  .inner = inner,
                  .partition = it.partition,
                  .window = window_of(program, it, inner),
                  .asks = it.asks,
                  .allows = it.allows,
                  .refuses_gaps = it.refuses_gaps};
  // A gap at the edge of the period is between no two rows that the window holds.
  if (reading.window.within || it.expects.from != none) reading.refuses_gaps = false;
  reading.demand.until = it.until;
  if (it.expects.from != none)
    std::tie(reading.demand.instant, reading.demand.until) = std::pair(it.expects.from, it.expects.until);
  reading.partition.resize(it.partition.size() - it.narrowing - (it.matches_time ? 1 : 0));
  reading.demand.columns.resize(reading.partition.size());
  reading.demand.keeps_rows_apart =
      it.allows.no_rows && timing == Timing::spans && reading.window.is == Window::Is::own_period;
  for (const ColumnId probe : reading.demand.columns)
    reading.is_constant.push_back(is_constant(program, probe));
  return reading;
}

/// Marks the look-ups that give some `allocate` its total.
std::vector<bool> look_ups_shared_out(const Program& program, const Schedule& schedule, const Needs& needs) {
  std::vector<bool> marked(program.columns.size());
  for (ColumnId total = 0; total < std::ssize(program.columns); ++total) {
    if (!program.columns[total].is_shared_out || !needs.result_needs(total)) continue;
    reachable(program.columns.size(), {total}, [&](ColumnId id) {
      const Column& column = program.columns[id];
      if (column.role != Role::reduction) return schedule.reads(id);
      const ColumnId instant = column.reduction.instant;
      if (column.type.unit.dimension == program.columns[total].type.unit.dimension &&
          column.type.kind == Kind::number &&
          (instant == none || program.columns[instant].role == Role::start))
        marked[id] = true;
      return std::vector<ColumnId>{};
    });
  }
  return marked;
}

/// A misspelt key in such a table is no error: the look-up keeps to the row before.
bool looks_up_onward_rows(const Program& program, const Reduction& it) {
  return program.tables[program.columns[it.argument].table].timing == Timing::onward &&
         std::ranges::all_of(it.probe, [&](ColumnId id) { return program.columns[id].role == Role::key; });
}

/// A gap next to a run may have cut it short.
Reading reading_of_runs(const Program& program, TableId id) {
  const Table& table = program.tables[id];
  Reading reading{.demand = {id}, .inner = table.source, .window = {Window::Is::around, Grain{1}, 1, 1}};
  for (const ColumnId key : table.keys) {
    const ColumnId source = program.columns[key].source;
    if (source == none || program.columns[source].role != Role::key) continue;
    reading.demand.columns.push_back(key);
    reading.partition.push_back(source);
    reading.is_constant.push_back(false);
  }
  return reading;
}

}  // namespace

ReadersByReading readings_of(const Program& program, const Schedule& schedule, const Needs& needs) {
  std::vector<std::vector<bool>> needed;
  needed.reserve(schedule.epochs());
  for (size_t epoch = 0; epoch < schedule.epochs(); ++epoch) needed.push_back(needs.in_epoch(epoch));
  const std::vector<bool> shared_out = look_ups_shared_out(program, schedule, needs);
  ReadersByReading all;
  for (ColumnId id = 0; id < std::ssize(program.columns); ++id) {
    const Column& column = program.columns[id];
    if (column.role != Role::reduction || !needs.result_needs(id) ||
        program.columns[column.owner].is_required || column.reduction.asks == Asks::for_group ||
        schedule.reads(id).empty())
      continue;
    const bool is_look_up = column.reduction.asks == Asks::for_row;
    if (is_look_up && !shared_out[id] && !looks_up_onward_rows(program, column.reduction)) continue;
    Reading reading = reading_of(program, column);
    reading.takes_all = is_look_up && shared_out[id];
    for (size_t epoch = 0; epoch < schedule.epochs(); ++epoch) {
      if (!program.tables[column.table].has_time() || (needed[epoch][id] && schedule.in_force(id, epoch)))
        reading.live.push_back(schedule.period_of(epoch));
    }
    reading.live = joined(std::move(reading.live));
    all[reading].insert(column.owner);
  }
  for (TableId id = 0; id < std::ssize(program.tables); ++id) {
    if (program.tables[id].derivation != Derivation::runs || !needs.result_needs_table(id)) continue;
    Reading reading = reading_of_runs(program, id);
    reading.live = {all_time};
    all[reading].insert(program.tables[id].stand_in);
  }
  return all;
}

Lineage::Lineage(const Program& program, TableId table) : root(table) {
  for (;; root = program.tables[root].source) {
    const Table& each = program.tables[root];
    is_sparse = is_sparse || each.is_sparse;
    if (is_root(each)) break;
    const bool is_moved = each.derivation == Derivation::spans && !each.keeps_periods;
    keeps_time = keeps_time && !is_moved;
    is_filtered = is_filtered || each.filter != none || is_moved || each.derivation == Derivation::runs;
    is_dense = is_dense && !is_filtered && std::ranges::all_of(each.keys, [&](ColumnId key) {
                 return program.columns[key].source == none || root_key_of(program, key) != none;
               });
  }
}

ColumnId root_key_of(const Program& program, ColumnId column) {
  for (ColumnId id = column; id != none && program.columns[id].role == Role::key;
       id = program.columns[id].source) {
    if (is_root(program.tables[program.columns[id].table])) return id;
  }
  return none;
}

}  // namespace tariffc
