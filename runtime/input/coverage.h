// The stretches of time that each series of a table covers: what finds duplicates and missing rows
// without keeping the rows. A series is the rows that share their keys.
#pragma once

#include <map>

#include "runtime/tables/context.h"
#include "runtime/tables/tuple_index.h"

namespace tariffc {

class Coverage {
 public:
  explicit Coverage(size_t keys) : index_(keys) {}

  /// Of the rows of a whole frame.
  Coverage(const Program& program, const Frame& frame);

  uint32_t series_of(TupleIndex::Tuple keys) {
    const uint32_t number = index_.add(keys);
    if (number == series_.size()) series_.emplace_back();
    return number;
  }

  /// False, adding nothing, if some of `period` is covered already.
  bool add(uint32_t number, Period period) {
    Series& series = series_[number];
    if (period.start != series.run.end || period.end > series.next_start) return start_run(series, period);
    series.run.end = period.end;
    return true;
  }

  /// The period last added to a series ended here; `dawn_of_time` if there is none.
  Instant last_end(uint32_t number) const { return series_[number].run.end; }

  /// From the first start to the last end.
  std::optional<Period> extent() const;

  /// One warning for all the `grain` periods that a series of `table` covers only in part. `user` totals
  /// them.
  std::optional<Diagnostic> missing_rows(const Context& context, TableId table, Grain grain,
                                         const std::string& user) const;

 private:
  /// Rows in time order only ever lengthen `run`, so they take no memory.
  struct Series {
    Period run{dawn_of_time, dawn_of_time};
    Instant next_start = end_of_time;
    std::map<Instant, Instant> others;
  };

  static bool start_run(Series& series, Period period);
  static void shelve(std::map<Instant, Instant>& runs, Period run);

  TupleIndex index_;
  std::vector<Series> series_;
};

}  // namespace tariffc
