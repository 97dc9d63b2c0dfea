// Finds where, in the derivation of a figure that differs from a statement's, the two sides first part.
#pragma once

#include "tools/audit/question.h"
#include "tools/audit/statement.h"

namespace tariffc::audit {

/// A figure that differs though nothing behind it does, or a row that only one side has.
struct Parting {
  std::string cause;  ///< Such as "`metered`".
  std::string row;
  std::array<std::string, 2> values;  ///< Ours and theirs.
  std::array<DataPlace, 2> lines;
};

struct Dispute {
  Question cell;
  bool wants_evidence = false;

  // What is found.
  bool is_traced = false;
  std::vector<std::string> causes;  ///< None if the figure itself is the first to differ.
  std::vector<Parting> partings;    ///< Without `wants_evidence`, only the first.
  /// By how much their figure would still differ if ours were worked out from theirs. Nothing if that cannot
  /// be tried, as where one side lacks a row. 0 within the tolerance.
  std::optional<Rational> unexplained;
  DataPlace their_line;
  std::vector<Step>
      derivations;  ///< Of the figure, and of the row where the sides first part, if that is another.
};

/// Sets `request` up to fill in the disputes when it is run on the reference evaluator, from the first until
/// a limit of work. The statements are from `add_workings`, by the table that they are for. All must outlive
/// the run.
void trace(const Program& program, const std::map<TableId, Statement>& statements, const Rational& tolerance,
           std::vector<Dispute>& disputes, Request& request);

}  // namespace tariffc::audit
