#include "runtime/completeness/footprint.h"

#include "runtime/evaluate/ordering.h"

namespace tariffc {

Footprint::Footprint(const Program& program, const Projection& projection, const Frame& frame)
    : Footprint(projection.columns.size(), projection.keeps_rows_apart) {
  const Table& table = program.tables[frame.table];
  const int64_t* starts = projection.ignores_time ? nullptr : frame.integers(table.start);
  const int64_t* ends = frame.integers(table.end);
  const Vector* condition = projection.condition == none ? nullptr : &frame[projection.condition];
  const auto counts = [&](size_t row) {
    return condition == nullptr || (condition->state(row) == State::present && condition->values[row] != 0);
  };
  const bool has_instant = projection.instant != none;
  std::vector<ColumnId> bounds{projection.instant, projection.until};
  std::erase(bounds, none);
  TupleReader instant(frame, bounds);
  TupleReader reader(frame, projection.columns);
  if (starts == nullptr && !has_instant && condition == nullptr && reader.is_scattered(frame.size())) {
    Buffer<uint32_t> numbers(frame.size());
    tuples.add_all(reader.all_tuples(frame.size(), projection.columns.size()).data(), numbers);
    times.assign(tuples.size(), {all_time});
    return;
  }
  for (size_t row = 0, run_end = 0; row < frame.size(); ++row) {
    if (!counts(row) || reader.read(row) != State::present || instant.read(row) != State::present) continue;
    Period period =
        has_instant ? Period{instant.tuple[0], bounds.size() > 1 ? instant.tuple[1] : instant.tuple[0] + 1}
        : starts == nullptr ? all_time
                            : Period{starts[row], ends[row]};
    if (starts != nullptr && !has_instant && !keeps_rows_apart_) {
      if (row >= run_end) run_end = reader.end_of_run(row, frame.size());
      while (row + 1 < run_end && starts[row + 1] >= period.start && starts[row + 1] <= period.end &&
             counts(row + 1))
        period.end = std::max(period.end, ends[++row]);
    }
    if (starts == nullptr && !has_instant) row = reader.end_of_run(row, frame.size()) - 1;
    add(reader.tuple, {&period, 1});
  }
}

void Footprint::add(TupleIndex::Tuple tuple, std::span<const Period> periods) {
  const uint32_t number = tuples.add(tuple);
  if (number == times.size()) times.emplace_back();
  Periods& known = times[number];
  for (const Period each : periods) {
    if (!keeps_rows_apart_ && !known.empty() && each.start >= known.back().start &&
        each.start <= known.back().end) {
      known.back().end = std::max(known.back().end, each.end);
      continue;
    }
    // Joining whenever the list is full keeps it short for rows in no order.
    if (!keeps_rows_apart_ && known.size() == known.capacity() && !known.empty()) {
      known = joined(std::move(known));
      known.reserve(2 * known.size());
    }
    known.push_back(each);
  }
}

void Footprint::add(const Footprint& other) {
  for (size_t number = 0; number < other.times.size(); ++number)
    add(other.tuples[number], other.times[number]);
}

void Footprint::finish() {
  for (Periods& each : times) {
    if (keeps_rows_apart_) {
      std::ranges::sort(each, {}, &Period::start);
    } else {
      each = joined(std::move(each));
    }
  }
}

std::vector<int64_t> pick(TupleIndex::Tuple tuple, const std::vector<size_t>& positions) {
  std::vector<int64_t> parts;
  parts.reserve(positions.size());
  for (const size_t position : positions) parts.push_back(tuple[position]);
  return parts;
}

std::vector<size_t> positions_in(const std::vector<ColumnId>& all, const std::vector<ColumnId>& wanted) {
  std::vector<size_t> positions;
  positions.reserve(wanted.size());
  for (const ColumnId id : wanted)
    positions.push_back(static_cast<size_t>(std::ranges::find(all, id) - all.begin()));
  return positions;
}

}  // namespace tariffc
