#include "runtime/evaluate/ordering.h"

#include <algorithm>

namespace tariffc {
namespace {

class Sorter {
 public:
  Sorter(const Context& context, const Frame& frame, const std::vector<SortKey>& order)
      : context_(context), stated_(order.size()) {
    const Table& table = context.program.tables[frame.table];
    for (const SortKey& key : order) keys_.emplace_back(key, &frame[key.column]);
    if (table.has_time()) keys_.emplace_back(SortKey{table.start}, &frame[table.start]);
    for (const ColumnId key : table.keys) keys_.emplace_back(SortKey{key}, &frame[key]);
  }

  bool operator()(RowIndex a, RowIndex b) const { return compare(a, b, keys_.size()) < 0; }
  bool ties(RowIndex a, RowIndex b) const { return stated_ > 0 && compare(a, b, stated_) == 0; }

  /// Notes any sort key of `row` that has no value.
  void inspect(Failures& failures, RowIndex row, Ordering::Partition& partition) const {
    for (size_t i = 0; i < stated_; ++i) {
      const Vector& vector = *keys_[i].second;
      if (vector.state(row) == State::failed)
        partition.failure = failures.join(partition.failure, vector.values[row]);
      if (vector.state(row) == State::not_in_force) partition.not_in_force = true;
    }
  }

 private:
  int compare(RowIndex a, RowIndex b, size_t keys) const {
    for (size_t i = 0; i < keys; ++i) {
      const auto& [key, vector] = keys_[i];
      if (const int order = context_.compare(key.column, *vector, a, b); order != 0) {
        return key.descending ? -order : order;
      }
    }
    return 0;
  }

  const Context& context_;
  size_t stated_;
  std::vector<std::pair<SortKey, const Vector*>> keys_;
};

void partition_rows(Ordering& ordering, Context& context, const Frame& frame,
                    const std::vector<ColumnId>& columns) {
  TupleReader reader(frame, columns);
  ordering.partition_of.assign(frame.size(), TupleIndex::absent);
  for (size_t row = 0, end = 0; row < frame.size(); row = end) {
    end = reader.end_of_run(row, frame.size());
    const State state = reader.read(row);
    if (state == State::failed) ordering.failure = context.failures.join(ordering.failure, reader.failure);
    ordering.is_sound = ordering.is_sound && state == State::present;
    if (state != State::present) continue;
    const uint32_t number = ordering.index.add(reader.tuple);
    if (number == ordering.partitions.size()) ordering.partitions.emplace_back();
    ordering.partitions[number].end += static_cast<RowIndex>(end - row);
    std::fill(ordering.partition_of.data() + row, ordering.partition_of.data() + end, number);
  }
  RowIndex total = 0;
  for (Ordering::Partition& partition : ordering.partitions) {
    partition.begin = total;
    total += std::exchange(partition.end, total);
  }
  ordering.rows.resize(total);
  for (RowIndex row = 0; row < frame.size();) {
    const uint32_t number = ordering.partition_of[row];
    if (number == TupleIndex::absent) {
      ++row;
      continue;
    }
    RowIndex at = ordering.partitions[number].end;
    for (; row < frame.size() && ordering.partition_of[row] == number; ++row) ordering.rows[at++] = row;
    ordering.partitions[number].end = at;
  }
}

}  // namespace

TupleReader::TupleReader(const Frame& frame, const std::vector<ColumnId>& columns) : tuple(columns.size()) {
  for (const ColumnId column : columns) {
    const Vector& cells = frame[column];
    vectors_.emplace_back(&cells, cells.scale == 1);
    integers_.push_back(cells.values.data());
    is_plain_ = is_plain_ && vectors_.back().second && cells.states.empty() && cells.denominators.empty();
  }
}

State TupleReader::read_any(size_t row) {
  for (size_t i = 0; i < vectors_.size(); ++i) {
    const auto [vector, unscaled] = vectors_[i];
    if (unscaled && vector->is_plain(row)) {
      tuple[i] = vector->values[row];
      continue;
    }
    const Value value = vector->get(row);
    failure = value.failure;
    if (!value.is_present()) return value.state;
    tuple[i] = value.number.get_num().get_si();
  }
  return State::present;
}

Ordering::Ordering(Context& context, const Frame& frame, const Reduction& reduction)
    : index(reduction.partition.size()) {
  partition_rows(*this, context, frame, reduction.partition);
  const Table& table = context.program.tables[frame.table];
  const int64_t* starts = frame.integers(table.start);
  const int64_t* ends = frame.integers(table.end);
  const Sorter sorter(context, frame, reduction.order);
  position_of.resize(frame.size());
  first_tied.resize(rows.size());
  latest_end.resize(table.has_time() ? rows.size() : 0);
  unbroken_from.resize(latest_end.size());
  const bool by_time = reduction.order.empty() && table.has_time();
  for (Partition& partition : partitions) {
    const auto members = std::span(rows).subspan(partition.begin, partition.end - partition.begin);
    for (size_t i = 0; i < members.size() && !by_time; ++i)
      sorter.inspect(context.failures, members[i], partition);
    const bool sortable = partition.failure == no_failure && !partition.not_in_force;
    is_sound = is_sound && sortable;
    const auto before = [&](RowIndex a, RowIndex b) {
      return by_time && starts[a] != starts[b] ? starts[a] < starts[b] : sorter(a, b);
    };
    if (sortable && !std::ranges::is_sorted(members, before)) std::ranges::sort(members, before);
    for (RowIndex at = partition.begin; at < partition.end; ++at) {
      position_of[rows[at]] = at;
      first_tied[at] = !by_time && at != partition.begin && sortable && sorter.ties(rows[at - 1], rows[at])
                           ? first_tied[at - 1]
                           : at;
    }
    Instant latest = dawn_of_time - 1;
    RowIndex after_gap = partition.begin;
    for (RowIndex at = partition.begin; at < partition.end && table.has_time(); ++at) {
      unbroken_from[at] = after_gap = starts[rows[at]] > latest ? at : after_gap;
      latest_end[at] = latest = std::max(latest, ends[rows[at]]);
    }
  }
}

const Ordering& Orderings::of(Context& context, const Frame& frame, const Reduction& reduction) {
  const std::lock_guard lock(mutex_);
  auto& ordering = made_[{frame.table, reduction.partition, reduction.order}];
  if (!ordering) ordering = std::make_unique<Ordering>(context, frame, reduction);
  return *ordering;
}

}  // namespace tariffc
