// The part of reading that must see rows in order: it settles each row's period, and finds
// duplicates and rows that no version covers.
#pragma once

#include "runtime/evaluate/ordering.h"
#include "runtime/input/coverage.h"
#include "runtime/input/decode.h"

namespace tariffc {

class Sequence {
 public:
  /// A row that repeats or overlaps an earlier one.
  struct Clash {
    uint32_t series;
    Period period;
    std::optional<Origin> earlier;
  };

  /// The earlier row is gone by the time a clash is found. To have it named, read the input again
  /// with the first reading's `clashes` as `watched`.
  Sequence(Context& context, TableId table, bool is_settled, std::vector<Clash> watched);

  /// Gives the rows their periods now, if that is plain. Safe to call from several threads.
  void time_rows(Batch& batch) const;

  /// Adds to `batch.errors`.
  void settle(Batch& batch);

  Coverage coverage;
  std::vector<Clash> clashes;
  std::vector<FailureId> bad_cells;
  Diagnostics warnings() const;

 private:
  void find_runs(Batch& batch) const;

  /// Covers timed rows, many at a time, and gives the first that needs a closer look.
  size_t cover_runs(const Batch& batch);
  void settle_ambiguity(Batch& batch, size_t number, uint32_t series);
  void refuse_if_all_are_long(Batch& batch);
  std::optional<Period> period_of(Batch& batch, size_t row, uint32_t series, Period stamps);
  std::optional<Period> infer_span(Batch& batch, size_t row, uint32_t series, Instant end);
  void report_clash(Batch& batch, size_t row, uint32_t series, Period period);
  void report_too_early(Batch& batch, size_t row, Instant start);
  void report(Batch& batch, size_t row, Diagnostic diagnostic) const;
  void split(Batch& batch, Grain grain);

  Context& context_;
  const Table& table_;
  Clock clock_;
  Instant earliest_ = dawn_of_time;
  std::vector<Clash> watched_;
  std::map<std::pair<uint32_t, Instant>, size_t> sightings_;  ///< Of each series' times in repeated hours.
  std::map<std::pair<uint32_t, Instant>, size_t> to_come_;    ///< The same, in the rest of the batch in hand.
  std::map<uint32_t, std::array<Instant, 2>> last_sighted_;
  std::shared_ptr<const Binding> last_file_;
  size_t long_spans_ = 0;
  Diagnostic first_long_span_;
};

}  // namespace tariffc
