#include "runtime/execute/series.h"

#include <utility>

namespace tariffc {

std::vector<Frame> SeriesCutter::add(const Frame& batch) {
  std::vector<Frame> blocks;
  TupleReader keys(batch, keys_);
  size_t taken = 0;
  for (size_t row = 0; row < batch.size() && !(is_interleaved_ && closed_series_ == 0);
       row = keys.end_of_run(row, batch.size())) {
    keys.read(row);
    const size_t known = series_.size();
    const size_t number = series_.add(keys.tuple);
    if (number < closed_series_) throw CutTooSoon();
    is_interleaved_ = is_interleaved_ || number + 1 < known;
    if (is_interleaved_ || number < known || open_.size() + (row - taken) < least_rows_) continue;
    open_.append(batch, taken, row);
    taken = row;
    blocks.push_back(std::exchange(open_, empty_));
    open_.reserve(blocks.back().size());
    closed_series_ = known;
  }
  open_.append(batch, taken, batch.size());
  return blocks;
}

}  // namespace tariffc
