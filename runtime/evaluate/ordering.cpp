#include "runtime/evaluate/ordering.h"

#include <algorithm>
#include <numeric>

#include "runtime/evaluate/sort_keys.h"
#include "runtime/tables/keyed_rows.h"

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

/// Sorts by keys made from the first column that can differ, then by those of the next ones, and compares
/// cells only where keys cannot tell.
class QuickSorter {
 public:
  QuickSorter(const Context& context, const Frame& frame, const Reduction& reduction, const Sorter& sorter)
      : context_(context), frame_(frame), sorter_(sorter) {
    const Table& table = context.program.tables[frame.table];
    std::vector<SortKey> order = reduction.order;
    if (table.has_time()) order.push_back({table.start});
    for (const ColumnId key : table.keys) order.push_back({key});
    std::erase_if(order,
                  [&](SortKey key) { return std::ranges::count(reduction.partition, key.column) > 0; });
    if (!order.empty()) first_ = order[0];
    const auto has_exact_keys = [&](SortKey key) {
      const Vector& cells = frame[key.column];
      return cells.denominators.empty() && cells.states.empty();
    };
    for (size_t i = 1; i < order.size() && has_exact_keys(order[i - 1]); ++i) later_.push_back(order[i]);
    if (first_ == SortKey{table.start}) starts_ = frame.integers(table.start);
  }

  void sort(std::span<RowIndex> rows) {
    const auto is_not_before = [&](RowIndex a, RowIndex b) { return starts_[a] >= starts_[b]; };
    if (rows.size() < 2 || first_.column == none ||
        (starts_ != nullptr && std::ranges::adjacent_find(rows, is_not_before) == rows.end()))
      return;
    if (keys_.empty()) keys_ = sort_keys_of(context_, frame_, first_);
    keyed_.resize(2 * rows.size());
    for (size_t i = 0; i < rows.size(); ++i) keyed_[i] = {keys_[rows[i]], rows[i]};
    sort_by_key(std::span(keyed_).first(rows.size()), std::span(keyed_).last(rows.size()));
    for (size_t i = 0, end = 0; i < rows.size(); i = end) {
      for (; end < rows.size() && keyed_[end].key == keyed_[i].key; ++end) rows[end] = keyed_[end].row;
      if (end - i > 1) break_ties(rows.subspan(i, end - i));
    }
  }

  /// By the stated keys. If the first column is not one of those, all of a partition's rows tie.
  bool may_tie(RowIndex a, RowIndex b, const Reduction& reduction) const {
    return keys_.empty() || keys_[a] == keys_[b] || std::ranges::count(reduction.order, first_) == 0;
  }

 private:
  void break_ties(std::span<RowIndex> rows) {
    while (later_keys_.size() < later_.size())
      later_keys_.push_back(sort_keys_of(context_, frame_, later_[later_keys_.size()]));
    std::ranges::sort(rows, [&](RowIndex a, RowIndex b) {
      for (const Buffer<uint64_t>& keys : later_keys_) {
        if (keys[a] != keys[b]) return keys[a] < keys[b];
      }
      return sorter_(a, b);
    });
  }

  const Context& context_;
  const Frame& frame_;
  const Sorter& sorter_;
  SortKey first_{none};
  std::vector<SortKey> later_;  ///< As far as equal keys of the column before mean equal cells.
  std::vector<Buffer<uint64_t>> later_keys_;
  const int64_t* starts_ = nullptr;
  Buffer<uint64_t> keys_;
  Buffer<KeyedRow> keyed_;
};

void partition_rows(Ordering& ordering, Context& context, const Frame& frame,
                    const std::vector<ColumnId>& columns) {
  TupleReader reader(frame, columns);
  const size_t size = frame.size();
  ordering.partition_of.resize(size);
  uint32_t* const numbers = ordering.partition_of.data();
  const bool is_scattered = reader.is_scattered(size);
  if (is_scattered) {
    ordering.index.add_all(reader.all_tuples(size, columns.size()).data(), ordering.partition_of);
    ordering.partitions.resize(ordering.index.size());
    for (const uint32_t number : ordering.partition_of) ++ordering.partitions[number].end;
  }
  for (size_t row = 0, end = 0; row < size && !is_scattered; row = end) {
    end = reader.end_of_run(row, size);
    const State state = reader.read(row);
    if (state != State::present) [[unlikely]] {
      if (state == State::failed) ordering.failure = context.failures.join(ordering.failure, reader.failure);
      ordering.is_sound = false;
      numbers[row] = TupleIndex::absent;
      continue;
    }
    const uint32_t number = ordering.index.add(reader.tuple);
    if (number == ordering.partitions.size()) ordering.partitions.emplace_back();
    ordering.partitions[number].end += static_cast<RowIndex>(end - row);
    numbers[row] = number;
    if (end > row + 1) std::fill(numbers + row, numbers + end, number);
  }
  RowIndex total = 0;
  for (Ordering::Partition& partition : ordering.partitions) {
    partition.begin = total;
    total += std::exchange(partition.end, total);
  }
  ordering.rows.resize(total);
  RowIndex* const rows = ordering.rows.data();
  for (RowIndex row = 0; row < size;) {
    const uint32_t number = numbers[row];
    if (number == TupleIndex::absent) {
      ++row;
      continue;
    }
    RowIndex at = ordering.partitions[number].end;
    for (; row < size && numbers[row] == number; ++row) rows[at++] = row;
    ordering.partitions[number].end = at;
  }
}

void trace_time(Ordering& ordering, const int64_t* starts, const int64_t* ends) {
  ordering.latest_end.resize(ordering.rows.size());
  ordering.unbroken_from.resize(ordering.rows.size());
  const RowIndex* const rows = ordering.rows.data();
  Instant* const latest_end = ordering.latest_end.data();
  RowIndex* const unbroken_from = ordering.unbroken_from.data();
  bool overlaps = false;
  for (const Ordering::Partition partition : ordering.partitions) {
    Instant latest = dawn_of_time - 1;
    RowIndex after_gap = partition.begin;
    for (RowIndex at = partition.begin; at < partition.end; ++at) {
      overlaps |= starts[rows[at]] < latest;
      unbroken_from[at] = after_gap = starts[rows[at]] > latest ? at : after_gap;
      latest_end[at] = latest = std::max(latest, ends[rows[at]]);
    }
  }
  ordering.is_disjoint = !overlaps;
}

}  // namespace

TupleReader::TupleReader(const Frame& frame, const std::vector<ColumnId>& columns) : tuple(columns.size()) {
  for (const ColumnId column : columns) {
    const Vector& cells = frame[column];
    vectors_.emplace_back(&cells, to_int64(cells.scale).value_or(0));
    integers_.push_back(cells.values.data());
    is_plain_ =
        is_plain_ && vectors_.back().second == 1 && cells.states.empty() && cells.denominators.empty();
  }
}

bool TupleReader::is_scattered(size_t rows) const {
  constexpr size_t sample = 32;
  if (!is_plain_ || rows <= sample) return false;
  size_t changes = 0;
  for (size_t i = 0; i < sample; ++i) {
    const size_t row = i * (rows - 1) / sample;
    changes += are_same(row, row + 1) ? 0 : 1;
  }
  return changes > sample / 2;
}

Buffer<int64_t> TupleReader::all_tuples(size_t rows, size_t width) const {
  Buffer<int64_t> tuples(rows * width);
  for (size_t i = 0; i < integers_.size(); ++i) {
    const int64_t* from = integers_[i];
    int64_t* const to = tuples.data() + i;
    for (size_t row = 0; row < rows; ++row) to[row * width] = from[row];
  }
  return tuples;
}

State TupleReader::read_any(size_t row) {
  for (size_t i = 0; i < vectors_.size(); ++i) {
    const auto [vector, scale] = vectors_[i];
    if (scale != 0 && vector->is_plain(row) && !__builtin_mul_overflow(vector->values[row], scale, &tuple[i]))
      continue;
    const Value value = vector->get(row);
    failure = value.failure;
    if (!value.is_present()) return value.state;
    tuple[i] = value.number.get_num().get_si();
  }
  return State::present;
}

Ordering::Ordering(Context& context, const Frame& frame, const Reduction& reduction, Sorting sorting)
    : index(reduction.partition.size()) {
  partition_rows(*this, context, frame, reduction.partition);
  if (sorting == Sorting::none) return;
  const Sorter sorter(context, frame, reduction.order);
  QuickSorter quick(context, frame, reduction, sorter);
  const bool may_fail =
      std::ranges::any_of(reduction.order, [&](SortKey key) { return !frame[key.column].states.empty(); });
  position_of.resize(frame.size());
  if (!is_sound) std::ranges::fill(position_of, 0);
  first_tied.resize(reduction.order.empty() ? 0 : rows.size());
  for (Partition& partition : partitions) {
    const auto members = std::span(rows).subspan(partition.begin, partition.end - partition.begin);
    for (size_t i = 0; i < members.size() && may_fail; ++i)
      sorter.inspect(context.failures, members[i], partition);
    const bool sortable = partition.failure == no_failure && !partition.not_in_force;
    is_sound = is_sound && sortable;
    if (sortable && sorting == Sorting::quick) quick.sort(members);
    if (sortable && sorting == Sorting::plain && !std::ranges::is_sorted(members, std::cref(sorter)))
      std::ranges::sort(members, std::cref(sorter));
    for (RowIndex i = 0, first = partition.begin; i < members.size(); ++i)
      position_of[members[i]] = first + i;
    for (RowIndex at = partition.begin; at < partition.end && !first_tied.empty(); ++at) {
      const bool ties = at != partition.begin && sortable &&
                        quick.may_tie(rows[at - 1], rows[at], reduction) &&
                        sorter.ties(rows[at - 1], rows[at]);
      first_tied[at] = ties ? first_tied[at - 1] : at;
    }
  }
  if (const Table& table = context.program.tables[frame.table]; table.has_time())
    trace_time(*this, frame.integers(table.start), frame.integers(table.end));
}

bool Orderings::ignores_order(const Reduction& it) {
  return it.extent == Extent::all && it.order.empty() && kind_of(it.fold).combine != nullptr &&
         std::ranges::all_of(it.picks, goes_by_value, &Pick::is);
}

const Ordering& Orderings::of(Context& context, const Frame& frame, const Reduction& reduction) {
  const std::lock_guard lock(mutex_);
  auto& ordering = made_[key_of(frame.table, reduction)];
  const bool is_idle = sorting_ == Ordering::Sorting::quick && ignores_order(reduction);
  if (!ordering)
    ordering =
        std::make_unique<Ordering>(context, frame, reduction, is_idle ? Ordering::Sorting::none : sorting_);
  return *ordering;
}

void Orderings::forget(TableId table, const Reduction& reduction) { made_.erase(key_of(table, reduction)); }

}  // namespace tariffc
