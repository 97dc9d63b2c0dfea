// Where a formula is being checked, and the making of its nodes.
#pragma once

#include <memory>

#include "compiler/check/units.h"

namespace tariffc::checking {

inline constexpr uint16_t deepest_formula = 2000;

/// A checked piece of a formula.
struct Term {
  NodeId node = none;
  Type type;
  Span span;
  std::vector<std::string> texts;  ///< If it can only be one of some constant texts, those.

  // Of a product: whether a factor is an amount for each day, and whether one is the `duration` of a row that
  // can hold a clock change.
  bool is_per_day = false;
  bool has_clock_change = false;
};

/// The row that a formula is computed for. An aggregate opens another, for the rows that it takes.
struct Level {
  TableId table = none;
  Level* outer = nullptr;
  bool is_foreign = false;  ///< Bare names still mean the outer row's columns.
  std::string brackets;     ///< The matches written after the table's name, as `fingerprint` gives them.
  std::map<ColumnId, ColumnId>
      stand_ins;  ///< For a column of the outer row, one of this level that equals it.
  /// If each row here is taken by one outer row at most, the look-up that finds that row.
  std::optional<Reduction> way_back;
  TimeRange asked;           ///< Of the outer row: the time that rows are taken from.
  bool takes_parts = false;  ///< Rows that lie partly in that time are taken too.
};

/// Thrown where other rows would be read by the unknown of a search or fit, of which `depth` enclose it.
struct UnknownReadsRows {
  uint8_t depth;
  Span span;
};

/// Scopes are copied to be extended.
struct Scope {
  struct Let {
    Term term;
    Level* level;
  };

  explicit Scope(Checker& shared, ColumnId column = none, Level* row = nullptr)
      : checker(shared), program(shared.program), owner(column), level(row) {}

  Checker& checker;
  Program& program;
  ColumnId owner;
  Level* level;                 ///< Null where there is no row, as in a parameter.
  bool sees_tables = true;      ///< False in the body of a function.
  bool passes_missing = false;  ///< In `coalesce`: a formula has no value where a part of it is missing.
  Span call;                    ///< In a library function, the call: failures point there.
  std::map<std::string, Let> lets;
  std::set<std::string> present;  ///< Fingerprints of what a guard has shown not to be missing.
  UnitVariables variables;
  std::set<std::string>
      base_units;  ///< The variables that stand for a base unit, so that figures can be in them.
  std::vector<Mention>* mentions = nullptr;  ///< Set in a version's own text.
  uint8_t unknown_depth = 0;                 ///< The searches and fits that enclose the formula.

  TableId table() const { return level == nullptr || !sees_tables ? none : level->table; }
  Scope at(Level* other) const;
  Scope with(const Word& name, Term value) const;

  Term make(Op op, Type type, Span span, const std::vector<NodeId>& operands = {}, int32_t detail = 0) const;
  void mention(Mention::Is is, Span span, const Term& term) const;
  Term constant(const Rational& value, Type type, Span span) const;
  Term read(ColumnId column, Span span) const;
  Term number(const Rational& value, Span span) const { return constant(value, number_of(), span); }
  Term missing(Span span) const;

  /// Fails with `cause`, in which `{}` stands for `shown`.
  Term fail(Code code, std::string cause, Span span, const Term* shown = nullptr) const;

  // These check no types: they are for terms that are known to fit.
  Term choose(const Term& condition, const Term& yes, const Term& no) const;
  Term compute(Op op, const Term& a, const Term& b) const;
  Term negation(const Term& condition) const;
  Term both(const Term& a, const Term& b) const;
  Term either(const Term& a, const Term& b) const;
  Term is_missing(const Term& value) const;
  Term coalesce(const Term& value, const Term& fallback) const;
  Term round(const Term& value, const Term& step, Rounding mode) const;
  Term whole(const Term& value) const;
  Term scaled(const Term& value, const Rational& factor) const;
  Term date_function(std::string_view name, Type result, Span span, const std::vector<Term>& arguments) const;

  /// A column of this level's table that holds `term`, which can read an outer row only by a `way_back`.
  ColumnId column_for(const Term& term) const;
  ColumnId add_step(const Term& term) const;

  /// `term`, a value of the row at `from`, as this level sees it.
  Term import(const Term& term, Level* from) const;
};

/// The same for two expressions that are written the same, apart from layout.
std::string fingerprint(const Expression& expression);

}  // namespace tariffc::checking
