// A checked pack: tables, their columns, and the formulas that define them.
//
// A formula sees one row only. Whatever involves other rows (a look-up, an aggregate, a window, a
// rank, a curve read from data) is a `Reduction`, held in a column of its own that formulas read.
#pragma once

#include <array>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "runtime/messages/diagnostic.h"
#include "runtime/program/layout.h"
#include "runtime/program/types.h"
#include "runtime/time/calendar.h"
#include "runtime/time/zone.h"

namespace tariffc {

using TableId = int32_t;
using ColumnId = int32_t;
using NodeId = int32_t;
inline constexpr int32_t none = -1;

/// An operation works out all its operands, and fails if any fails, except where noted.
enum class Op : uint8_t {
  constant,    ///< `Node::constant`.
  missing,     ///< No value.
  column,      ///< Column `detail` of this row; fails if that is not in force.
  fail,        ///< Fails with `Program::complaints[detail]`. Any operand is shown in the message.
  choose,      ///< Operand 1 if operand 0 is true, else operand 2. The other is not worked out.
  is_missing,  ///< Whether operand 0 has no value.
  logical_not,
  negate,
  absolute,
  add,
  subtract,
  multiply,
  divide,  ///< Fails on zero.
  minimum,
  maximum,
  less,
  less_or_equal,
  equal,
  round,  ///< Operand 0 to a multiple of operand 1, by `Rounding` `detail`. The step must be positive.
  whole,  ///< Operand 0, which must be a whole number that fits in 64 bits.
  date_function,  ///< `date_functions[detail]` of whole operands.
  approximate,    ///< `Approximation` `detail` of operand 0.
};

struct Node {
  Op op = Op::missing;
  std::array<NodeId, 3> operands{none, none, none};
  int32_t detail = 0;
  Rational constant;
  Span span;
  ColumnId owner = none;  ///< The named column whose formula this is part of.
  bool optional = false;  ///< Whether it may be missing.
  bool shared = false;    ///< Whether several nodes use it, as after a `let`.
};

/// Why a `fail` node fails. `{}` in the cause stands for the operand, which has `type`.
struct Complaint {
  Code code;
  std::string cause;
  Type type;
};

/// A piece of a check's message: text, then perhaps a value.
struct MessagePart {
  std::string text;
  ColumnId value = none;
};

struct Version {
  int32_t revision = none;
  std::optional<Date> date;  ///< With neither a date nor a revision, the version is undated.
  NodeId formula = none;     ///< `none` repeals.
  std::string citation;
  Span span;
  int places = 0;  ///< The decimal places to show at least.
  std::vector<MessagePart> message;
};

/// Missing values are passed over. With nothing left, the result is missing.
enum class Fold : uint8_t { sum, minimum, maximum, first, last };

/// Which rows of its partition a reduction takes, once they are in order.
enum class Extent : uint8_t {
  all,
  one,           ///< The single row that holds `instant`; none or several is a failure.
  holding,       ///< The rows that hold `instant`.
  overlapping,   ///< The rows that lie in this row's period, or that hold all of it.
  rows,          ///< From `from` to `to` rows after this one, inclusive; negative is before.
  leading,       ///< The first `to` rows.
  ranked_ahead,  ///< The rows that come before this one and do not tie with it.
  last_span,     ///< The rows in the `span` that ends with this row.
  prior_span,    ///< The rows in the `span` that ends where this row starts.
};

struct SortKey {
  ColumnId column;
  bool descending = false;

  auto operator<=>(const SortKey&) const = default;
};

inline constexpr int64_t unbounded_rows = int64_t{1} << 40;

/// Folds `argument` over some rows of its table, for each row of the reduction's own table.
struct Reduction {
  Fold fold = Fold::sum;
  ColumnId argument = none;
  std::vector<ColumnId> partition;  ///< Columns of the argument's table that must equal...
  std::vector<ColumnId> probe;      ///< ...these columns of this row.
  std::vector<SortKey> order;       ///< Time and then keys settle what this leaves open.
  Extent extent = Extent::all;
  ColumnId instant = none;  ///< A column of this row; `none` if the other table has no time.
  int64_t from = 0;
  int64_t to = 0;
  Grain span;
  bool refuses_gaps = false;
  bool is_neighbour = false;  ///< `previous` or `next`: a row where the argument is not in force is missing.
  bool rolls_up = false;      ///< It takes exactly the rows that this row was rolled up from.
  std::vector<ColumnId> captures;  ///< Values of this row that the argument reads.
};

enum class Role : uint8_t {
  key,
  start,  ///< The `Instant` at which the row starts.
  end,
  input,
  rule,
  check,
  parameter,  ///< Belongs to no table; takes the date of the row that reads it.
  step,       ///< A formula that the compiler gave a column.
  reduction,
  capture,  ///< In a reduction's argument, column `source` of the row being computed.
};

struct Column {
  std::string name;  ///< Empty if the compiler made the column.
  TableId table = none;
  Role role = Role::step;
  Type type;
  Span span;
  std::string doc;
  ColumnId owner = none;             ///< Itself, or the named column that it is part of.
  ColumnId source = none;            ///< For a capture, or a key of a roll-up.
  std::optional<Rational> fallback;  ///< An input's default.
  std::vector<Version> versions;
  Reduction reduction;
  int32_t recurrence = none;  ///< Set if the column is on the cycle of that recurrence.

  bool has_formula() const { return role >= Role::rule && role <= Role::step; }
  bool is_dated() const { return !versions.empty() && (versions[0].date || versions[0].revision != none); }
};

enum class Timing : uint8_t {
  timeless,
  instants,  ///< A row happens at a moment. Its end is one second on.
  regular,   ///< A row covers one period of `grain`.
  spans,     ///< A row has a start and an end of its own.
  onward,    ///< A row lasts until the next with the same keys.
};

struct Table {
  std::string name;
  Span span;
  std::string doc;
  TableId source = none;  ///< The table that it rolls up.
  Timing timing = Timing::timeless;
  Grain grain;
  ColumnId start = none;
  ColumnId end = none;
  std::vector<ColumnId> keys;
  std::vector<ColumnId> times;    ///< The time as users see it: one column, or two for spans.
  std::vector<ColumnId> columns;  ///< Everything that has a name, in the order declared.

  bool has_time() const { return timing != Timing::timeless; }
};

struct Revision {
  std::string name;
  Span span;
  std::string title;
  std::optional<Date> effective;
  std::optional<Date> issued;
  std::optional<Date> review_by;
  std::string assumed;
  bool proposed = false;
};

struct Enumeration {
  std::string name;
  std::vector<std::string> members;
};

/// Rules that read their own earlier rows, through the `reductions` listed.
struct Recurrence {
  std::vector<ColumnId> reductions;
};

struct Program {
  std::string name;
  std::string title;
  Zone zone;
  Sources sources;
  std::vector<Revision> revisions;
  std::vector<Layout> layouts;
  // Deques, so that the checker can add to them while it holds references.
  std::deque<Table> tables;
  std::deque<Column> columns;
  std::deque<Node> nodes;
  std::vector<Complaint> complaints;
  std::vector<Recurrence> recurrences;
  std::vector<Enumeration> enumerations;
  std::vector<Calendar> calendars;
  std::vector<std::string> texts;  ///< The texts that formulas mention, by number.

  /// `none` if there is no such name.
  TableId find_table(std::string_view wanted) const;
  ColumnId find_column(TableId table, std::string_view wanted) const;
  int32_t find_revision(std::string_view wanted) const;

  std::vector<std::string> table_names() const;
  std::vector<std::string> revision_names() const;
  std::vector<std::string> names_of(const std::vector<ColumnId>& ids) const;
  std::vector<ColumnId> columns_of(TableId table, Role role) const;

  /// Such as `days.uplift`. A column that the compiler made goes by its owner's name.
  std::string full_name(ColumnId column) const;

  /// The input table that `table` is, or is rolled up from.
  TableId root_of(TableId table) const;

  /// The keys, then the time as users see it.
  std::vector<ColumnId> identity_of(TableId table) const;
};

}  // namespace tariffc
