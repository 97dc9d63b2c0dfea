// Looks over computed rows for failed cells and findings, and hands them to the request's receiver.
#pragma once

#include <set>

#include "runtime/run/request.h"
#include "runtime/tables/context.h"

namespace tariffc {

class ResultSink {
 public:
  ResultSink(Context& context, const Request& request)
      : context_(context), request_(request), findings_(request.outputs.size()) {}

  /// Takes a batch of a table, on any thread.
  InOrder take(Slice slice);

  /// Takes a whole table, on all threads.
  void take_all(const Frame& frame);

  /// The cells that could not be computed. `bad_cells` are listed whether or not a result rests on them.
  Causes failures(std::vector<FailureId> bad_cells) const;

  void report(Outcome& outcome, const Causes& causes);

 private:
  struct Inspection {
    std::vector<FailureId> failures;
    std::vector<ColumnId> not_in_force;
    std::vector<Finding> findings;
  };

  /// A copy of the rows in which the figures of those that fail a requirement have failed. Null if none does.
  std::shared_ptr<const Frame> held_to_requirements(const Output& output, Slice slice) const;
  Inspection inspect(const Output& output, Slice slice) const;
  Finding describe_finding(ColumnId check, const Frame& frame, size_t row) const;

  Context& context_;
  const Request& request_;
  std::vector<FailureId> failures_;
  std::set<ColumnId> not_in_force_;
  std::vector<std::vector<Finding>> findings_;  ///< By output.
};

}  // namespace tariffc
