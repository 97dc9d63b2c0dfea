// Which other rows a formula reaches: the part that look-ups, aggregates, windows and curves share.
#pragma once

#include <functional>

#include "compiler/check/scope.h"

namespace tariffc::checking {

/// A set of rows as seen from the row of `outer`, and the scope of formulas on each of them.
class Rows {
 public:
  /// Rows of the outer row's own table; none are ruled out yet.
  Rows(const Scope& from, Span place);

  /// Rows of the table that `mention` names, matched by the outer row's keys and by its brackets.
  /// For a look-up, the table's own keys are matched instead.
  Rows(const Scope& from, Span place, const Expression& mention, bool is_look_up);

  /// The rows that `others` takes, seen from a row that can `fetch` the columns of their outer row. Formulas
  /// of `others.inner` hold here too, and no longer there.
  Rows(const Scope& from, const Rows& others, const std::function<ColumnId(ColumnId)>& fetch);

  Rows(const Rows&) = delete;
  Rows& operator=(const Rows&) = delete;

  /// Takes only the rows that hold the outer row's start, unless brackets gave another moment.
  void at_one_moment(Extent extent);

  /// Matches time by whole periods, which leaves the rows free to be put in another order.
  /// False if neither table's periods fit in the other's.
  bool match_periods();

  /// Folds a term of the inner scope, under `filter`, for the outer row. The result may be missing.
  Term fold(Fold fold, Term value) const;
  /// For a look-up: a term of the inner scope, in the one row that fits.
  Term look_up(const Term& value);
  Term sum(const Term& value) const;
  Term count() const;

  const Table& table() const { return outer.program.tables[level.table]; }

  const Scope& outer;
  Span span;
  Level level;
  Scope inner;
  Reduction reduction;
  std::optional<Term> filter;
  /// An `order by` that the rows cannot be put in, since they must stay in that of time: each term, and
  /// whether it descends.
  std::vector<std::pair<Term, bool>> ranking;
  /// Conditions of the outer row, each with what the aggregate comes to unless it holds.
  std::vector<std::pair<Term, Term>> provisos;
  std::string aggregate = "count";  ///< For advice: one that suits the column that is looked up.
  TableId groups = none;            ///< The table after `within`.
  bool is_provenance = false;       ///< The one row that the outer row's span was taken from.

 private:
  void match(ColumnId column, const Term& value);
  void match_brackets(const Expression& mention);
  void match_own_keys(const Expression& mention);
  void match_outer_keys();
  void find_way_back();
  [[noreturn]] void reject_many(const std::string& why, const std::string& column) const;
  bool is_matched(const std::string& name) const { return matched_.contains(name); }

  std::set<std::string> matched_;
};

/// Rejects a name that is not a table's.
TableId resolve_table(const Scope& scope, const Word& name);

/// `table.column`, outside an aggregate or inside one.
Term check_table_read(const Scope& scope, const Expression& member);

std::string fingerprint_of_brackets(const Expression& mention);

}  // namespace tariffc::checking
