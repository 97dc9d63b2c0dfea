// Which version of each rule is in force when, under one run's choice of revisions.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/program/program.h"

namespace tariffc {

/// A proposed revision that a run takes up, from a date or for all dates.
struct Adoption {
  int32_t revision;
  std::optional<Date> from;
};

/// `--known-at`, `--with` and `--as-of`.
struct Dating {
  std::optional<Date> known_at;
  std::vector<Adoption> with;
  std::optional<Date> as_of;
};

/// Time is cut into epochs at every date on which some version starts. Within an epoch nothing changes.
class Schedule {
 public:
  Schedule(const Program& program, Dating dating);

  const Dating& dating() const { return dating_; }
  size_t epochs() const { return dates_.size() + 1; }
  size_t epoch_at(Instant instant) const;

  /// When an epoch other than the first starts.
  Instant start_of(size_t epoch) const { return instants_[epoch - 1]; }
  Period period_of(size_t epoch) const {
    return {epoch == 0 ? dawn_of_time : start_of(epoch),
            epoch + 1 == epochs() ? end_of_time : start_of(epoch + 1)};
  }
  Date first_day_of(size_t epoch) const { return dates_[epoch - 1]; }

  /// An index into the column's versions (0 if it has none), or `none` if it is not in force.
  int32_t version(ColumnId column, size_t epoch) const { return versions_[(column * epochs()) + epoch]; }
  bool in_force(ColumnId column, size_t epoch) const { return version(column, epoch) != none; }

  /// Overrides the choice for one column. What reads it is left as it is.
  void set_version(ColumnId column, size_t epoch, int32_t version) {
    versions_[(column * epochs()) + epoch] = version;
  }

  /// The first day on which any version is in force: `first_date` if the pack has no dated rule,
  /// and nothing if none of its versions applies.
  std::optional<Date> earliest() const { return earliest_; }

  /// The columns that `column` reads in one epoch, or in any.
  std::vector<ColumnId> reads(ColumnId column, size_t epoch) const;
  std::vector<ColumnId> reads(ColumnId column) const;

  /// Such as "from 2013-01-01 to 2013-06-30".
  std::string describe_epochs(size_t first, size_t last) const;

 private:
  void withdraw_dependants();

  const Program* program_;
  Dating dating_;
  std::vector<Date> dates_;
  std::vector<Instant> instants_;
  std::vector<int32_t> versions_;
  std::optional<Date> earliest_;
};

}  // namespace tariffc
