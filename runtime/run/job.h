// A request, worked out: the checks and requirements that come with it, and all that it must compute.
#pragma once

#include "runtime/completeness/readings.h"
#include "runtime/run/request.h"

namespace tariffc {

class Job {
 public:
  /// A check or requirement of a table that is read, which cannot be applied at some time.
  struct Unapplied {
    ColumnId check;
    Period period;
    std::string reason;
  };

  /// Of `request`, only the dating, the outputs, which tables are given and the flags need be set.
  Job(const Program& program, const Request& request);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

  /// The pack's program, with gates if there are requirements. Its tables and columns keep their numbers.
  const Program& program() const { return gated_ ? *gated_ : original_; }
  const Schedule& schedule() const { return *schedule_; }
  const Needs& needs() const { return *needs_; }

  ReadersByReading readings;
  std::vector<ColumnId> other_checks;  ///< Those that are applied, but whose failures are not findings.
  std::vector<Unapplied> unapplied;

 private:
  std::vector<ColumnId> watched() const;

  const Program& original_;
  std::optional<Program> gated_;
  std::optional<Schedule> schedule_;
  std::optional<Needs> needs_;
};

/// The footprints that accounting for a reading takes: of demand and of supply, by turns.
std::vector<Projection> projections_for(const Program& program, const Reading& reading);

/// The checks and requirements of the tables that `needs` are for, less the outputs' own `checks`.
std::vector<ColumnId> checks_of_tables_read(const Program& program, const Needs& needs,
                                            const std::vector<Output>& outputs);

}  // namespace tariffc
