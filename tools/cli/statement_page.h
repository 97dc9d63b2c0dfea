// `run --html`: a settlement for someone who will never open a CSV.
#pragma once

#include <deque>

#include "tools/audit/ledger.h"
#include "tools/cli/commands.h"
#include "tools/report/document.h"

namespace tariffc::cli {

class StatementPage {
 public:
  StatementPage(const Program& program, const Request& request);

  /// Is handed the results as they come, on any thread.
  void take(const Context& context, size_t output, Slice slice);

  /// Runs the reference evaluator for the derivations.
  report::Document document(const Outcome& outcome, const Options& options, const Console& console,
                            Jit& jit) const;

 private:
  bool is_bottom_line(ColumnId id) const { return std::ranges::count(bottom_lines_, id) > 0; }
  void add_totals(const audit::Ledger& ledger, std::vector<report::Block>& blocks) const;
  void add_charts(std::vector<report::Block>& blocks) const;
  void add_derivations(std::vector<report::Block>& blocks, Options options, const Console& console,
                       Jit& jit) const;

  const Program& program_;
  const Request& request_;
  std::deque<audit::Ledger> ledgers_;  ///< One for each output.
  std::vector<ColumnId> bottom_lines_;
};

}  // namespace tariffc::cli
