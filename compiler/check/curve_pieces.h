// A curve as one use of it sees it: its pieces, as terms of the calling row or of rows that it takes.
#pragma once

#include "compiler/check/calls.h"
#include "compiler/check/rows.h"

namespace tariffc::checking {

/// An end that is not there is open.
struct Ends {
  std::optional<Term> low;
  std::optional<Term> high;
};

/// A flat step, or a straight line that comes to `value` at its high end.
struct Piece {
  Ends ends;
  Term value;
  std::optional<std::pair<Term, Term>> slopes_from;  ///< A point, and the value there.
  bool holds_end = true;
};

/// The curve's formulas are checked in its own table, and then brought to the caller.
class CurvePieces {
 public:
  /// `table` is the mention of the curve's table, with any brackets; null if the call names none.
  CurvePieces(const Scope& caller, const syntax::Curve& declared, const Expression* table, Span place);

  /// For a curve read from data: the value at the end of the piece before each row's, which the first lacks.
  Term previous_value() const;

  const syntax::Curve& curve;
  Span call;
  Scope scope;  ///< The caller's.
  Type domain;
  Type result;
  std::vector<Piece> pieces;
  std::optional<Term> beyond;
  Ends whole;                  ///< Of all the pieces but `beyond`.
  std::vector<Term> in_order;  ///< Conditions that only the row can settle.

  // For a curve read from data. There is then one piece, whose terms are of each row taken.
  std::optional<Rows> rows;
  Term previous_end;  ///< Missing in the first.

 private:
  [[noreturn]] void reject(Span span, std::string message, std::string advice = {}) const;
  void require_form() const;
  void find_table(const Expression* mention);
  Term bring(const Term& term);
  Term bound(const Scope& in, const Expression& expression) const;
  Term height(const Scope& in, const Expression& expression) const;
  void write_steps();
  void read_steps(const syntax::Step& step, const Expression& each, const Expression& size);
  Term of_earlier_rows(Fold fold, const Term& term) const;

  Expansion body_;
  Level home_;
  Level* enclosing_ = nullptr;   ///< The row of the curve's table, if the caller is in it or under it.
  std::optional<Rows> look_up_;  ///< Otherwise.
  Reduction siblings_;           ///< The earlier rows of the same curve, in order.
};

}  // namespace tariffc::checking
