#include "runtime/execute/scatter.h"

#include <numeric>

#include "runtime/machine/cpu.h"
#include "runtime/tables/tuple_index.h"

namespace tariffc {
namespace {

/// 2^32 over the golden ratio. It spreads consecutive numbers, as those of texts and periods are, evenly.
constexpr uint32_t golden = 0x9E3779B1;

void number_periods(const Zone& zone, Grain grain, const int64_t* starts, std::span<uint32_t> numbers) {
  constexpr int64_t mean_month = 2'629'746;
  const int64_t length = grain.seconds + (grain.months * mean_month);
  Clock clock(zone);
  for (size_t row = 0; row < numbers.size();) {
    const Period period = clock.period_at(starts[row], grain);
    const auto number = static_cast<uint32_t>((period.start + (length / 2)) / length);
    do {
      numbers[row++] = number;
    } while (row < numbers.size() && period.holds(starts[row]));
  }
}

void hash_rows(const Program& program, const Partitioning& partitioning, const Frame& frame,
               std::span<uint32_t> numbers) {
  if (partitioning.period) {
    number_periods(program.zone, *partitioning.period, frame.integers(program.tables[frame.table].start),
                   numbers);
  } else {
    std::ranges::fill(numbers, 0);
  }
  for (const ColumnId key : partitioning.keys.at(frame.table)) {
    with_vectors([=, values = frame.integers(key)] {
      for (size_t row = 0; row < numbers.size(); ++row)
        numbers[row] = (numbers[row] * golden) + static_cast<uint32_t>(values[row] ^ (values[row] >> 32));
    });
  }
  with_vectors([=, partitions = uint64_t{partitioning.partitions}] {
    for (uint32_t& number : numbers)
      number = static_cast<uint32_t>((uint32_t{number * golden} * partitions) >> 32);
  });
}

}  // namespace

Scatter::Scatter(const Program& program, const Partitioning& partitioning, const Frame& frame)
    : rows(frame.size()) {
  if (partitioning.is == Partitioning::Is::whole) {
    std::iota(rows.begin(), rows.end(), 0);
    if (!rows.empty()) buckets.push_back({0, 0, static_cast<RowIndex>(rows.size())});
    return;
  }
  Buffer<uint32_t> numbers(frame.size());
  if (partitioning.is == Partitioning::Is::hashed) {
    hash_rows(program, partitioning, frame, numbers);
    for (uint64_t partition = 0; partition < partitioning.partitions; ++partition)
      buckets.push_back({partition});
  } else {
    TupleIndex stretches(1);
    for (size_t row = 0; row < numbers.size(); ++row) {
      const auto stretch =
          static_cast<int64_t>(frame.origins[row].packed >> (Origin::part_bits + partitioning.line_bits));
      numbers[row] = stretches.add({&stretch, 1});
      if (numbers[row] == buckets.size()) buckets.push_back({static_cast<uint64_t>(stretch)});
    }
  }
  const auto for_each_run = [&](auto visit) {
    for (RowIndex row = 0, end = 0; row < numbers.size(); row = end) {
      for (end = row + 1; end < numbers.size() && numbers[end] == numbers[row];) ++end;
      visit(buckets[numbers[row]], row, end);
    }
  };
  for_each_run([](Bucket& bucket, RowIndex row, RowIndex end) { bucket.end += end - row; });
  RowIndex total = 0;
  for (Bucket& bucket : buckets) {
    bucket.begin = total;
    total += std::exchange(bucket.end, total);
  }
  for_each_run([&](Bucket& bucket, RowIndex row, RowIndex end) {
    std::iota(rows.data() + bucket.end, rows.data() + bucket.end + (end - row), row);
    bucket.end += end - row;
  });
  std::erase_if(buckets, [](const Bucket& bucket) { return bucket.begin == bucket.end; });
}

}  // namespace tariffc
