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
#include "runtime/program/folds.h"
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
  constant,    ///< `Node::constant`, of `Kind` `detail`.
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
  approximate,    ///< `Approximation` `detail` of the operands.
  unknown,  ///< What a search or fit is trying now. Operand 0 is where it starts, `detail` its number in a
            ///< fit.
  search,   ///< Only in a `root`: an `unknown`, which starts at the low end; the high end; the step.
  root,     ///< Where operand 0 changes sign in the `search` that is operand 1, by `Search` `detail`.
};

/// Which root to find: any between two ends of different signs, or the lowest or highest in a range.
enum class Search : uint8_t { bracket, first, last };

struct Node {
  Op op = Op::missing;
  std::array<NodeId, 3> operands{none, none, none};
  int32_t detail = 0;
  Rational constant;
  Span span;
  ColumnId owner = none;      ///< The named column whose formula this is part of.
  bool optional = false;      ///< Whether it may be missing.
  bool shared = false;        ///< Whether several nodes use it, as after a `let`.
  uint8_t unknown_depth = 0;  ///< Of the outermost search or fit whose unknown it reads; 0 if none.
};

/// Why a `fail` node fails. `{}` in the cause stands for the operand, which has `type`.
struct Complaint {
  Code code;
  std::string cause;
  Type type;
  bool is_absence = false;  ///< It stands for no value, and is a missing one wherever that is allowed.
};

/// A piece of a check's message: text, then perhaps a value.
struct MessagePart {
  std::string text;
  ColumnId value = none;
};

/// A piece of a formula's text that `explain` has something to say about.
struct Mention {
  enum class Is : uint8_t { value, condition, chosen_case };

  Is is;
  Span span;
  NodeId node;
  Type type;
};

struct Version {
  int32_t revision = none;
  std::optional<Date> date;  ///< With neither a date nor a revision, the version is undated.
  NodeId formula = none;     ///< `none` repeals.
  std::string citation;
  Span span;
  int places = 0;  ///< The decimal places to show at least.
  std::vector<MessagePart> message;
  Span text;  ///< Of the formula alone.
  std::vector<Mention> mentions;
  int layer = 0;  ///< Above 0 for an amendment. From its start, it hides the versions of lower layers.

  bool is_dated() const { return date || revision != none; }
};

/// Which rows of its partition a reduction takes, once they are in order.
enum class Extent : uint8_t {
  all,
  one,           ///< The single row that holds `instant`; none or several is a failure.
  holding,       ///< The rows that hold `instant`.
  overlapping,   ///< The rows that lie in this row's period or its stated range, or that hold all of it.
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

/// Leaves a fold only so many of its values.
struct Pick {
  enum class Is : uint8_t { first, last, lowest, highest };
  Is is;
  ColumnId count;  ///< A column of this row: a whole number, 1 or more.
};

/// If so, it keeps every cell that has failed. Otherwise such a cell counts as a value does.
constexpr bool goes_by_value(Pick::Is pick) { return pick >= Pick::Is::lowest; }

/// Two timestamps of a row. The second is not included.
struct TimeRange {
  ColumnId from = none;
  ColumnId until = none;
};

inline constexpr int64_t unbounded_rows = int64_t{1} << 40;

/// What a reduction asks of the other rows, which decides what it has reason to expect of them.
enum class Asks : uint8_t {
  for_row,    ///< A look-up or a curve. It fails by itself where it finds nothing.
  whether,    ///< `exists`.
  for_rows,   ///< An aggregate or a window.
  for_group,  ///< Which of them holds this row, for `within`.
};

/// What a rule says is normal.
struct Allowance {
  bool gaps = false;        ///< `skipping gaps`.
  bool no_rows = false;     ///< `allowing none`.
  bool other_rows = false;  ///< `allowing others`.

  auto operator<=>(const Allowance&) const = default;
};

/// Folds `argument` over some rows of its table, for each row of the reduction's own table.
struct Reduction {
  Fold fold = Fold::sum;
  ColumnId argument = none;
  std::vector<ColumnId> partition;  ///< Columns of the argument's table that must equal...
  std::vector<ColumnId> probe;      ///< ...these columns of this row.
  std::vector<SortKey> order;       ///< Time and then keys settle what this leaves open.
  Extent extent = Extent::all;
  ColumnId instant = none;   ///< A column of this row; `none` if the other table has no time.
  ColumnId until = none;     ///< If set, `instant` up to this stands in for the row's own period.
  bool takes_parts = false;  ///< A row that lies only partly in that time is taken, and is no failure.
  int64_t from = 0;
  int64_t to = 0;
  Grain span;
  bool matches_time = false;  ///< The last of `partition` is the row's start, or that of its `period`.
  std::optional<Grain> period;
  size_t narrowing =
      0;              ///< So many at the end of `partition` cannot fail, and only narrow what the keys match.
  TimeRange expects;  ///< If set, the time that its rows should cover. It changes no value.
  Asks asks = Asks::for_row;
  Allowance allows;
  ColumnId condition = none;  ///< Is true in the rows whose formula uses the result; `none` if all do.
  bool refuses_gaps = false;
  bool is_neighbour = false;  ///< `previous` or `next`: a row where the argument is not in force is missing.
  bool rolls_up = false;      ///< It takes exactly the rows that this row was rolled up from.
  std::vector<ColumnId> captures;  ///< Values of this row that the argument reads.
  std::vector<Pick> picks;         ///< Applied in turn.
  std::vector<NodeId> unknowns;    ///< Of a fit.

  std::vector<ColumnId> counts() const;

  /// Calls `visit` on each column that its value rests on, or on `none`.
  template <class Self, class Visit>
  static void visit_reads(Self& it, Visit visit) {
    for (auto* id : {&it.argument, &it.instant, &it.until}) visit(*id);
    for (auto* list : {&it.partition, &it.probe, &it.captures}) {
      for (auto& id : *list) visit(id);
    }
    for (auto& key : it.order) visit(key.column);
    for (auto& pick : it.picks) visit(pick.count);
  }

  /// Whether the argument has a value only for a pair of rows, so that it cannot be stored.
  bool is_pairwise() const { return !captures.empty() || fold == Fold::fit; }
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
  ColumnId owner = none;   ///< Itself, or the named column that it is part of.
  ColumnId source = none;  ///< For a capture, a key of a roll-up, or a step that gates that column.
  std::pair<int64_t, int64_t>
      counted;  ///< Numbers, or places in its enumeration, for a derived key with no source.
  std::optional<Rational> fallback;  ///< An input's default.
  std::vector<Version> versions;
  Reduction reduction;
  int32_t recurrence = none;   ///< Set if the column is on the cycle of that recurrence.
  bool is_required = false;    ///< A check that was written with `require`.
  bool is_shared_out = false;  ///< The total of an `allocate`, which is meant to be charged in full.

  std::string required_when;  ///< For an input that can be empty but for this condition, as written.
  NodeId at_root = none;      ///< For a step that holds a root: the searched formula, at that root.

  /// It holds the versions that an amendment hides, for that amendment to read.
  bool is_unamended() const { return name.starts_with("unamended "); }
  bool has_formula() const { return role >= Role::rule && role <= Role::step; }
  /// Only the first version of a dated column can be undated: one that has been amended from some date.
  bool is_dated() const { return !versions.empty() && versions.back().is_dated(); }
};

enum class Timing : uint8_t {
  timeless,
  instants,  ///< A row happens at a moment. Its end is one second on.
  regular,   ///< A row covers one period of `grain`.
  spans,     ///< A row has a start and an end of its own.
  onward,    ///< A row lasts until the next with the same keys.
};

/// How a derived table's rows come from its source's.
enum class Derivation : uint8_t {
  groups,  ///< One for each combination of keys and period.
  spans,   ///< One for each row, from the `opens` to the `closes` timestamp.
  runs,    ///< One from each row where `opens` holds to the next where `closes` does.
};

/// A further source of a roll-up, and its columns for the keys.
struct OtherSource {
  TableId table = none;
  std::vector<ColumnId> keys;
};

struct Table {
  std::string name;
  Span span;
  std::string doc;
  TableId source = none;  ///< The table that it is derived from.
  Timing timing = Timing::timeless;
  Grain grain;
  bool is_sparse = false;    ///< Gaps between its rows are to be expected.
  bool is_optional = false;  ///< An input table that has no rows unless it is given.
  ColumnId start = none;
  ColumnId end = none;
  std::vector<ColumnId> keys;
  std::vector<ColumnId> times;    ///< The time as users see it: one column, or two for spans.
  std::vector<ColumnId> columns;  ///< Everything that has a name, in the order declared.

  // For a derived table. `filter`, `opens` and `closes` are columns of its source.
  Derivation derivation = Derivation::groups;
  std::vector<OtherSource> other_sources;
  ColumnId filter = none;
  ColumnId opens = none;
  ColumnId closes = none;
  std::optional<Grain> split;
  std::vector<ColumnId>
      provenance;              ///< For spans, copies of the keys and start of the row that each came from.
  ColumnId stand_in = none;    ///< Takes the blame if the rows cannot be made.
  bool keeps_periods = false;  ///< For spans: they are the source's own, perhaps split.

  /// Only in a run's own copy of the program: a step for each requirement, which fails where that is not met.
  std::vector<ColumnId> gates;

  bool is_union() const { return !other_sources.empty(); }
  std::vector<TableId> sources() const;
  bool has_time() const { return timing != Timing::timeless; }
};

/// The keys, start, end and provenance: the columns that every frame of the table has.
std::vector<ColumnId> spine_of(const Table& table);

struct Revision {
  std::string name;
  Span span;
  std::string title;
  std::optional<Date> effective;
  std::optional<Date> issued;
  std::optional<Date> review_by;
  std::string assumed;
  bool proposed = false;
  int32_t builds_on = none;  ///< An earlier proposal that is taken up along with this one.
};

struct Enumeration {
  std::string name;
  std::vector<std::string> members;
};

/// Rules that read their own earlier rows, through the `reductions` listed.
struct Recurrence {
  std::vector<ColumnId> reductions;
};

/// A pack whose files are part of the program, or a run's `--set` values.
struct Contributor {
  std::string name;
  std::string prefix;    ///< Of the names that it declares.
  std::string document;  ///< Which its citations are of, unless they name another.
  bool is_setting = false;
};

struct Program {
  std::string name;
  std::string title;
  Zone zone;
  Sources sources;
  std::vector<Contributor> contributors{{}};  ///< By `SourceFile::contributor`. The first is the pack itself.
  std::vector<std::string> settings;          ///< Each `NAME=VALUE` that it was compiled with.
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
  std::map<std::string, Unit> units;    ///< For the units in files' headings.
  std::vector<std::string> currencies;  ///< The base units that are of money.
  std::vector<std::string> texts;       ///< The texts that formulas mention, by number.

  /// `none` if there is no such name.
  TableId find_table(std::string_view wanted) const;
  ColumnId find_column(TableId table, std::string_view wanted) const;
  int32_t find_revision(std::string_view wanted) const;

  std::vector<std::string> table_names() const;
  std::vector<std::string> revision_names() const;
  std::vector<std::string> source_names(const Table& table) const;
  std::vector<std::string> names_of(const std::vector<ColumnId>& ids) const;
  std::vector<ColumnId> columns_of(TableId table, Role role) const;

  /// Such as `days.uplift`. A column that the compiler made goes by its owner's name.
  std::string full_name(ColumnId column) const;

  /// Whether it is an amount of money, and not a price or a rate.
  bool is_money(ColumnId column) const;

  const Contributor& contributor_of(Span span) const;

  /// The input table that `table` is, or is rolled up from. Of several, the first.
  TableId root_of(TableId table) const;
  std::vector<TableId> roots_of(TableId table) const;

  /// Whether each row of the table's source belongs to exactly one of its rows, by keys and period.
  bool is_plain_roll_up(TableId table) const;

  /// The columns of its source that a derived table's rows are made from. The keys' come first.
  std::vector<ColumnId> row_sources(TableId table) const;
  /// Only those of one of its sources.
  std::vector<ColumnId> row_sources(TableId table, TableId source) const;

  /// The keys, then the time as users see it.
  std::vector<ColumnId> identity_of(TableId table) const;
};

}  // namespace tariffc
