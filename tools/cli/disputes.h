// Why the figures of a reconciliation differ, and the evidence for disputing some of them.
#pragma once

#include <deque>

#include "tools/audit/causes.h"
#include "tools/audit/comparison.h"
#include "tools/cli/commands.h"
#include "tools/cli/json.h"

namespace tariffc::cli {

using StatementFiles = std::map<TableId, std::vector<Input>>;

class Disputes {
 public:
  /// Traces the differences in each table's bottom lines, if the statements show anything behind them.
  Disputes(Program program, StatementFiles statements, const std::deque<audit::Comparison>& comparisons,
           const Rational& tolerance, const Options& options, const Console& console, Jit& jit);

  /// The differences of one table, grouped by where the sides part.
  Json add_causes(const audit::Comparison& comparison, std::vector<report::Block>& blocks) const;

  /// For the rows that `--row` names, or else the largest differences.
  report::Document evidence() const;

 private:
  struct Item {
    const audit::Comparison* comparison;
    const audit::Comparison::Difference* difference;
  };

  void list(const audit::Comparison& comparison);
  void choose_evidence();
  bool shows_workings() const;
  std::string cause_of(size_t item) const;
  void add_evidence(size_t item, std::vector<report::Block>& blocks) const;

  Program program_;
  const Options& options_;
  std::vector<Input> inputs_;
  std::map<TableId, audit::Statement> statements_;
  std::vector<Item> items_;
  std::vector<audit::Dispute> disputes_;  ///< One for each item.
  bool is_traced_ = false;
};

}  // namespace tariffc::cli
