#include "runtime/execute/blocks.h"

#include <algorithm>

namespace tariffc {
namespace {

/// The columns of the other table that stand for `keys`.
std::vector<ColumnId> probes_of(const Reduction& reduction, const std::vector<ColumnId>& keys) {
  std::vector<ColumnId> probes;
  probes.reserve(keys.size());
  for (const ColumnId key : keys)
    probes.push_back(reduction.probe[static_cast<size_t>(std::ranges::find(reduction.partition, key) -
                                                         reduction.partition.begin())]);
  return probes;
}

}  // namespace

Dealer::Dealer(Context& context, const BySeries& step, ColumnId reduction, const Frame& outer)
    : keys_(step.keys),
      ordering_(context, outer,
                {.partition = probes_of(context.program.columns[reduction].reduction, step.keys)}),
      is_dealt_(ordering_.partitions.size()) {}

std::vector<RowIndex> Dealer::rows_for(const Frame& block) {
  std::vector<RowIndex> rows;
  TupleReader keys(block, keys_);
  for (size_t row = 0; row < block.size(); row = keys.end_of_run(row, block.size())) {
    keys.read(row);
    const uint32_t number = ordering_.index.find(keys.tuple);
    if (number == TupleIndex::absent || std::exchange(is_dealt_[number], 1) != 0) continue;
    const Ordering::Partition& partition = ordering_.partitions[number];
    rows.insert(rows.end(), ordering_.rows.begin() + partition.begin, ordering_.rows.begin() + partition.end);
  }
  return rows;
}

std::vector<RowIndex> Dealer::rest() const {
  std::vector<RowIndex> rows;
  for (RowIndex row = 0; row < ordering_.partition_of.size(); ++row) {
    const uint32_t number = ordering_.partition_of[row];
    if (number == TupleIndex::absent || is_dealt_[number] == 0) rows.push_back(row);
  }
  return rows;
}

Vector Dealer::join(std::deque<Block>& blocks, size_t share) const {
  Vector all;
  std::vector<RowIndex> places(ordering_.partition_of.size());
  RowIndex place = 0;
  for (Block& block : blocks) {
    for (const RowIndex row : block.shares[share].rows) places[row] = place++;
    all.append(std::move(block.shares[share].results));
  }
  return all.gather(places);
}

}  // namespace tariffc
