#include "runtime/evaluate/roll_up.h"

#include <fmt/core.h>

#include <numeric>
#include <ranges>
#include <utility>

#include "runtime/evaluate/ordering.h"
#include "runtime/evaluate/row.h"
#include "runtime/evaluate/sort_keys.h"
#include "runtime/tables/keyed_rows.h"

namespace tariffc {
namespace {

size_t tuple_width(const Table& table) { return table.keys.size() + (table.has_time() ? 1 : 0); }

}  // namespace

std::vector<RowIndex> sorted_rows(const Context& context, const Frame& frame) {
  std::vector<RowIndex> order(frame.size());
  std::iota(order.begin(), order.end(), 0);
  Buffer<KeyedRow> keyed(2 * frame.size());
  const Table& table = context.program.tables[frame.table];
  const std::vector<ColumnId> spine = spine_of(table);
  // By each column in turn, the last first. A spine holds plain integers, whose keys tell them all apart.
  for (const ColumnId column : spine | std::views::reverse) {
    if (column == table.end && table.timing == Timing::regular) continue;
    const Buffer<uint64_t> keys = sort_keys_of(context, frame, {column});
    for (size_t at = 0; at < order.size(); ++at) keyed[at] = {keys[order[at]], order[at]};
    sort_by_key(std::span(keyed).first(order.size()), std::span(keyed).last(order.size()));
    for (size_t at = 0; at < order.size(); ++at) order[at] = keyed[at].row;
  }
  return order;
}

void refuse_failures(const Context& context, const std::vector<FailureId>& failures) {
  Diagnostics errors;
  for (const Failure& failure : context.failures.causes(failures, listed_errors).first)
    errors.push_back(context.report(failure));
  if (!errors.empty()) throw Refusal(std::move(errors));
}

RollUp::Groups RollUp::take_groups() {
  const std::lock_guard lock(mutex_);
  Groups groups{TupleIndex(tuple_width(context_->program.tables[table_]))};
  if (idle_.empty()) {
    for (const ColumnId column : reductions_) groups.totals.emplace_back(*context_, column);
    return groups;
  }
  groups = std::move(idle_.back());
  idle_.pop_back();
  return groups;
}

/// Nothing if the rows come in runs, or some row is at fault.
std::optional<GroupRuns> RollUp::assign_each_row(const Frame& source, Groups& groups) const {
  const Program& program = context_->program;
  const Table& table = program.tables[table_];
  const TupleReader keys(source, program.row_sources(table_, source.table));
  const size_t rows = source.size();
  if (!keys.is_scattered(rows)) return std::nullopt;
  const size_t width = tuple_width(table);
  Buffer<int64_t> tuples = keys.all_tuples(rows, width);
  if (table.has_time()) {
    const int64_t* starts = source.integers(program.tables[source.table].start);
    const int64_t* ends = source.integers(program.tables[source.table].end);
    Clock clock(program.zone);
    Period period;
    for (size_t row = 0; row < rows; ++row) {
      if (starts[row] < period.start || ends[row] > period.end)
        period = clock.period_at(starts[row], table.grain);
      if (ends[row] > period.end) return std::nullopt;
      tuples[((row + 1) * width) - 1] = period.start;
    }
  }
  GroupRuns runs{Buffer<RowRun>(rows), Buffer<uint32_t>(rows)};
  for (RowIndex row = 0; row < rows; ++row) runs.rows[row] = {row, row + 1};
  groups.index.add_all(tuples.data(), runs.groups);
  return runs;
}

GroupRuns RollUp::assign(const Frame& source, Groups& groups) const {
  if (auto runs = assign_each_row(source, groups)) return std::move(*runs);
  const Program& program = context_->program;
  const Table& table = program.tables[table_];
  const int64_t* starts = source.integers(program.tables[source.table].start);
  const int64_t* ends = source.integers(program.tables[source.table].end);
  TupleReader keys(source, program.row_sources(table_, source.table));
  keys.tuple.resize(tuple_width(table));
  Clock clock(program.zone);
  const bool has_time = table.has_time();
  const size_t rows = source.size();
  const size_t width = keys.tuple.size();
  GroupRuns runs{Buffer<RowRun>(rows)};
  Buffer<int64_t> tuples(rows * width);
  size_t count = 0;
  for (size_t row = 0, end = 0, keys_end = 0; row < rows; row = end) {
    end = row + 1;
    if (const State state = keys.read(row); state != State::present) {
      groups.failures.push_back(state == State::failed
                                    ? keys.failure
                                    : context_->fail(Code::not_in_force, table.stand_in, table.span,
                                                     "one of its keys is not in force on this date", source,
                                                     row));
      continue;
    }
    const Period period = has_time ? clock.period_at(starts[row], table.grain) : Period{};
    if (has_time) keys.tuple.back() = period.start;
    if (has_time && ends[row] > period.end) {
      groups.failures.push_back(
          context_->fail(Code::straddling_row, table.stand_in, table.span,
                         fmt::format("a row of `{0}` runs on into the next {1}{2}cut such rows first, in a "
                                     "table `from {0}` with `split every {1}`, "
                                     "and prorate any amount in them",
                                     program.tables[source.table].name, describe(table.grain), advice_mark),
                         source, row));
    }
    if (row >= keys_end) keys_end = keys.end_of_run(row, rows);
    while (end < keys_end && (!has_time || (starts[end] >= period.start && ends[end] <= period.end))) ++end;
    for (size_t i = 0; i < width; ++i) tuples[(count * width) + i] = keys.tuple[i];
    runs.rows[count++] = {static_cast<RowIndex>(row), static_cast<RowIndex>(end)};
  }
  runs.rows.resize(count);
  runs.groups.resize(count);
  groups.index.add_all(tuples.data(), runs.groups);
  return runs;
}

void RollUp::add(const Frame& source) {
  Groups groups = take_groups();
  const GroupRuns runs = assign(source, groups);
  for (size_t i = 0; i < reductions_.size(); ++i)
    groups.totals[i].add(source[context_->program.columns[reductions_[i]].reduction.argument], runs,
                         groups.index.size());
  const std::lock_guard lock(mutex_);
  idle_.push_back(std::move(groups));
}

Frame RollUp::finish() {
  Groups all = take_groups();
  for (Groups& some : std::exchange(idle_, {})) {
    all.failures.insert(all.failures.end(), some.failures.begin(), some.failures.end());
    std::vector<uint32_t> numbers(some.index.size());
    for (size_t group = 0; group < numbers.size(); ++group) numbers[group] = all.index.add(some.index[group]);
    for (size_t i = 0; i < reductions_.size(); ++i)
      all.totals[i].absorb(std::move(some.totals[i]), numbers, all.index.size());
  }
  refuse_failures(*context_, all.failures);
  const Table& table = context_->program.tables[table_];
  const size_t rows = all.index.size();
  const std::vector<ColumnId> spine = spine_of(table);
  Frame frame{table_, std::vector<Origin>(rows)};
  Clock clock(context_->program.zone);
  for (size_t i = 0; i < spine.size(); ++i) {
    Vector& vector = frame.columns[spine[i]] = Vector(rows);
    for (size_t row = 0; row < rows; ++row) {
      const TupleIndex::Tuple tuple = all.index[row];
      vector.values[row] = i < tuple.size() ? tuple[i] : clock.period_at(tuple.back(), table.grain).end;
    }
  }
  const std::vector<RowIndex> order = sorted_rows(*context_, frame);
  frame = frame.gather(order);
  for (size_t row = 0; row < rows; ++row) frame.origins[row] = {row};
  for (size_t i = 0; i < reductions_.size(); ++i)
    frame.columns[reductions_[i]] = all.totals[i].results(frame, order);
  return frame;
}

}  // namespace tariffc
