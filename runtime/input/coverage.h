// The stretches of time that each series of a table covers: what finds duplicates and missing rows
// without keeping the rows. A series is the rows that share their keys.
#pragma once

#include "runtime/tables/tuple_index.h"
#include "runtime/time/period_set.h"

namespace tariffc {

class Coverage {
 public:
  explicit Coverage(size_t keys) : index_(keys) {}

  uint32_t series_of(TupleIndex::Tuple keys) {
    const uint32_t number = index_.add(keys);
    if (number == series_.size()) series_.emplace_back();
    return number;
  }

  /// The same for many rows' keys, which lie one after another.
  void number_series(const int64_t* keys, std::span<uint32_t> numbers) {
    index_.add_all(keys, numbers);
    series_.resize(index_.size());
  }

  void expect(uint32_t number, Instant start) const { series_[number].expect(start); }

  /// False, adding nothing, if some of `period` is covered already.
  bool add(uint32_t number, Period period) { return series_[number].add(period); }

  /// The period last added to a series ended here; `dawn_of_time` if there is none.
  Instant last_end(uint32_t number) const { return series_[number].last_end(); }

  /// From the first start to the last end.
  std::optional<Period> extent() const;

  size_t size() const { return series_.size(); }
  TupleIndex::Tuple keys(size_t number) const { return index_[number]; }
  const PeriodSet& operator[](size_t number) const { return series_[number]; }

 private:
  TupleIndex index_;
  std::vector<PeriodSet> series_;
};

}  // namespace tariffc
