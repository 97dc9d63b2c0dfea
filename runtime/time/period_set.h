// A set of periods that do not overlap, which stays small in whatever order they come.
#pragma once

#include <map>
#include <memory>

#include "runtime/time/zone.h"

namespace tariffc {

/// Periods that follow on each other take no memory, and nor do those that come at a steady pace. Scattered
/// periods take a bit each if they lie on one grid, and otherwise a node of a tree.
class PeriodSet {
 public:
  /// False, adding nothing, if some of `period` is in the set already.
  bool add(Period period) {
    const bool follows = run_.pace == 0
                             ? period.start == run_.end
                             : period.end == run_.end + run_.pace && period.end - period.start == run_.length;
    if (!follows || period.end > next_start_) return add_elsewhere(period);
    run_.end = period.end;
    return true;
  }

  /// Starts to fetch the memory that adding a period there would need.
  void expect(Instant start) const {
    if (!bits_) return;
    const uint64_t word = bits_->slot_near(start) / 64;
    if (word < bits_->words.size()) __builtin_prefetch(&bits_->words[word]);
  }

  /// The period last added ended here; `dawn_of_time` if there is none.
  Instant last_end() const { return run_.end; }

  /// From the first start to the last end.
  Period extent() const;

  /// In order, with those that touch joined.
  std::vector<Period> periods() const;

 private:
  /// One period if `pace` is 0. Otherwise periods of `length`, one every `pace`.
  struct Run {
    Instant start = dawn_of_time;
    Instant end = dawn_of_time;
    int64_t length = 0;
    int64_t pace = 0;
  };

  /// A bit for each `step` from `origin`.
  struct Bits {
    Instant origin = 0;
    int64_t step = 0;
    size_t count = 0;
    std::vector<uint64_t> words;
    double per_second = 1 / static_cast<double>(step);

    /// Quicker than dividing. It is huge for an instant well before `origin`.
    uint64_t slot_near(Instant instant) const {
      return static_cast<uint64_t>(
          static_cast<int64_t>((static_cast<double>(instant - origin) * per_second) + 0.25));
    }
    Instant time_of(uint64_t slot) const { return origin + (static_cast<int64_t>(slot) * step); }
  };

  bool add_elsewhere(Period period);
  bool add_bits(Period period);
  bool add_run(Period period);
  void shelve(Run run);
  void try_bits(Period period);
  bool make_room(Instant instant);
  void leave_bits();

  Run run_;
  Instant next_start_ = dawn_of_time;  ///< `run_` can grow up to here.
  std::map<Instant, Run> others_;      ///< By start. Their extents do not overlap.
  size_t next_try_ = 16;
  std::unique_ptr<Bits> bits_;  ///< If set, has all the periods.
};

}  // namespace tariffc
