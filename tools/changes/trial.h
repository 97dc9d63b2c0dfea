// Runs both sides of a rule on made-up inputs, on the reference evaluator.
#pragma once

#include <memory>

#include "runtime/run/job.h"
#include "tools/changes/scenarios.h"
#include "tools/changes/witness.h"

namespace tariffc::audit {

struct Attempt {
  size_t faults = 0;  ///< The kinds of error that the runs would end in.
  std::array<std::set<ColumnId>, 2> failing;
  int64_t rows = 0;  ///< Of the largest table, which can be a derived one.

  /// Without its inputs. It is set if a row differs and no other error stands in the way.
  std::optional<Witness> witness;

  bool shows_difference() const { return witness && faults == 0; }
};

class Trial {
 public:
  Trial(const std::array<const Program*, 2>& programs, const std::array<Dating, 2>& datings,
        const Pair& pair);

  const Job& job(Side side) const { return *jobs_[side]; }

  Attempt attempt(const std::vector<Sheet>& sheets) const;

  /// Whether `run` itself goes through on one side at least, and with `on_both` on both.
  bool is_accepted(const std::vector<Sheet>& sheets, bool on_both) const;

 private:
  struct Cell;

  Request request_of(Side side, const std::vector<Sheet>& sheets) const;
  std::vector<Cell> cells_of(Side side, const std::vector<Sheet>& sheets, Attempt& attempt) const;

  std::array<const Program*, 2> programs_;
  std::array<Dating, 2> datings_;
  Pair pair_;
  std::array<std::unique_ptr<Job>, 2> jobs_;
};

/// Nothing if the two have the same value.
std::optional<Witness> compare_parameters(const std::array<const Program*, 2>& programs,
                                          const Situation& situation, const Pair& pair);

}  // namespace tariffc::audit
