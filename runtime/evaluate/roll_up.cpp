#include "runtime/evaluate/roll_up.h"

#include <fmt/core.h>

#include <numeric>

#include "runtime/evaluate/ordering.h"
#include "runtime/evaluate/row.h"

namespace tariffc {
namespace {

size_t tuple_width(const Table& table) { return table.keys.size() + (table.has_time() ? 1 : 0); }

}  // namespace

std::vector<RowIndex> sorted_rows(const Context& context, const Frame& frame) {
  std::vector<std::pair<ColumnId, const Vector*>> keys;
  for (const ColumnId column : spine_of(context.program.tables[frame.table]))
    keys.emplace_back(column, &frame[column]);
  const auto before = [&](RowIndex a, RowIndex b) {
    for (const auto& [column, vector] : keys) {
      if (vector->values[a] != vector->values[b]) return context.compare(column, *vector, a, b) < 0;
    }
    return false;
  };
  std::vector<RowIndex> order(frame.size());
  std::iota(order.begin(), order.end(), 0);
  if (!std::ranges::is_sorted(order, before)) std::ranges::sort(order, before);
  return order;
}

void refuse_failures(const Context& context, const std::vector<FailureId>& failures) {
  Diagnostics errors;
  for (const Failure& failure : context.failures.causes(failures)) {
    if (errors.size() < listed_errors) errors.push_back(context.report(failure));
  }
  if (!errors.empty()) throw Refusal(std::move(errors));
}

RollUp::RollUp(Context& context, TableId table, std::vector<ColumnId> reductions)
    : context_(&context),
      table_(table),
      reductions_(std::move(reductions)),
      all_{TupleIndex(tuple_width(context.program.tables[table]))} {
  for (const ColumnId column : reductions_) all_.folders.emplace_back(context, column, 1);
  all_.totals.resize(reductions_.size());
}

std::vector<RollUp::Run> RollUp::assign(const Frame& source, Groups& groups) const {
  const Program& program = context_->program;
  const Table& table = program.tables[table_];
  const int64_t* starts = source.integers(program.tables[source.table].start);
  const int64_t* ends = source.integers(program.tables[source.table].end);
  TupleReader keys(source, program.row_sources(table_));
  keys.tuple.resize(tuple_width(table));
  Clock clock(program.zone);
  const bool has_time = table.has_time();
  const size_t rows = source.size();
  std::vector<Run> runs;
  runs.reserve(rows);
  for (size_t row = 0, end = 0; row < rows; row = end) {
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
                         fmt::format("a row of `{}` runs on into the next {}",
                                     program.tables[source.table].name, describe(table.grain)),
                         source, row));
    }
    while (end < rows && keys.is_plain() && keys.are_same(row, end) &&
           (!has_time || (starts[end] >= period.start && ends[end] <= period.end)))
      ++end;
    runs.push_back({static_cast<RowIndex>(row), static_cast<RowIndex>(end), groups.index.add(keys.tuple)});
  }
  return runs;
}

RollUp::Groups RollUp::group(const Frame& source) const {
  Groups groups{TupleIndex(tuple_width(context_->program.tables[table_]))};
  const std::vector<Run> runs = assign(source, groups);
  for (const ColumnId column : reductions_) {
    const Vector& cells = source[context_->program.columns[column].reduction.argument];
    const Folder& folder = groups.folders.emplace_back(*context_, column, cells.scale);
    std::vector<Total>& totals = groups.totals.emplace_back(groups.index.size());
    for (const auto [begin, end, group] : runs) folder.add(totals[group], cells, begin, end);
  }
  return groups;
}

void RollUp::absorb(Groups groups) {
  all_.failures.insert(all_.failures.end(), groups.failures.begin(), groups.failures.end());
  const bool is_first = all_.index.size() == 0;
  std::vector<uint32_t> numbers(groups.index.size());
  for (size_t group = 0; group < numbers.size(); ++group)
    numbers[group] = all_.index.add(groups.index[group]);
  for (size_t i = 0; i < reductions_.size(); ++i) {
    Folder& folder = all_.folders[i];
    const Folder& theirs = groups.folders[i];
    const Rational scale = is_first ? theirs.scale() : common_step(folder.scale(), theirs.scale());
    if (scale != folder.scale()) {
      const Folder finer(*context_, reductions_[i], scale);
      for (Total& total : all_.totals[i]) total = finer.adopt(std::move(total), folder);
      folder = finer;
    }
    all_.totals[i].resize(all_.index.size());
    const bool same_scale = scale == theirs.scale();
    for (size_t group = 0; group < numbers.size(); ++group) {
      const Total& total = groups.totals[i][group];
      folder.merge(all_.totals[i][numbers[group]], same_scale ? total : folder.adopt(total, theirs));
    }
  }
}

Frame RollUp::finish() {
  refuse_failures(*context_, all_.failures);
  const Table& table = context_->program.tables[table_];
  const size_t rows = all_.index.size();
  const std::vector<ColumnId> spine = spine_of(table);
  Frame frame{table_, std::vector<Origin>(rows)};
  Clock clock(context_->program.zone);
  for (size_t i = 0; i < spine.size(); ++i) {
    Vector& vector = frame.columns[spine[i]] = Vector(rows);
    for (size_t row = 0; row < rows; ++row) {
      const TupleIndex::Tuple tuple = all_.index[row];
      vector.values[row] = i < tuple.size() ? tuple[i] : clock.period_at(tuple.back(), table.grain).end;
    }
  }
  const std::vector<RowIndex> order = sorted_rows(*context_, frame);
  frame = frame.gather(order);
  for (size_t row = 0; row < rows; ++row) frame.origins[row] = {row};
  for (size_t i = 0; i < reductions_.size(); ++i) {
    Vector results(rows, all_.folders[i].scale());
    for (size_t row = 0; row < rows; ++row) {
      if (context_->schedule.in_force(reductions_[i], context_->epoch_of(frame, row))) {
        all_.folders[i].store(all_.totals[i][order[row]], results, frame, row);
      } else {
        results.set_state(row, State::not_in_force);
      }
    }
    frame.columns[reductions_[i]] = std::move(results);
  }
  return frame;
}

}  // namespace tariffc
