// Sets two sets of results for one table side by side: old and new, or ours and theirs.
#pragma once

#include <map>
#include <mutex>

#include "runtime/run/request.h"
#include "runtime/tables/context.h"
#include "tools/audit/amounts.h"

namespace tariffc::audit {

class Comparison {
 public:
  /// A row, in terms that both sides share.
  struct RowName {
    int64_t series = 0;
    Instant start = 0;

    bool operator==(const RowName&) const = default;
  };

  /// The rows of one side, with a vector for each column.
  struct Sheet {
    std::vector<RowName> rows;
    std::vector<Vector> cells;
  };

  /// Money comes before other figures, and a rule that both sides have in force before one that is new.
  using Rank = std::pair<int, float>;

  struct Difference {
    RowName row;
    size_t column;
    std::array<Value, 2> values;
    Rank rank;
    std::optional<size_t> only_side;  ///< If the other has no such row.

    /// An empty cell counts as zero.
    Rational change() const { return values[1].number - values[0].number; }
  };

  /// A row that only one side has counts too.
  struct Totals {
    uint64_t differing = 0;
    std::array<Rational, 2> sums;

    void add(const Totals& more);
    Rational change() const { return sums[1] - sums[0]; }
  };

  /// `columns` describe the cells, in either side's program. Differences up to `tolerance`, in each
  /// column's unit, do not count. The `keep` largest are kept.
  Comparison(const Program& program, TableId table, std::vector<ColumnId> columns, Rational tolerance,
             size_t keep);

  /// Takes rows of one side, on any thread. `columns` are that side's, in the same order.
  void take(size_t side, const Context& context, const std::vector<ColumnId>& columns, Slice slice);
  void finish();

  bool is_summed(size_t index) const { return is_amount(column(index)); }
  Totals total_of(size_t column) const;
  bool agrees() const {
    return differing_rows == 0 && unmatched[0].rows.empty() && unmatched[1].rows.empty();
  }

  /// Both values and their difference, with enough digits to show it.
  std::array<std::string, 3> show(const std::array<Value, 2>& values, size_t column) const;
  const Column& column(size_t index) const { return program_.columns[columns_[index]]; }
  const std::vector<ColumnId>& columns() const { return columns_; }
  const Program& program() const { return program_; }
  size_t width() const { return columns_.size(); }
  const Table& table() const { return table_; }

  /// The name and value of each key, and of the time.
  std::vector<std::pair<std::string, std::string>> identify(RowName row) const;
  std::string name(RowName row) const;
  std::string name_series(int64_t series) const;

  /// By series and the first day of the month (0 without time), for each column.
  std::map<std::pair<int64_t, Date>, std::vector<Totals>> totals;
  std::vector<Difference> largest;
  std::array<Sheet, 2> unmatched;
  uint64_t matched_rows = 0;
  uint64_t differing_rows = 0;

 private:
  Sheet copy(const Context& context, const std::vector<ColumnId>& columns, Slice slice);
  void compare(const Sheet& first, const Sheet& second, std::optional<size_t> only_side = {});
  Rank rank_of(size_t column, double size, bool is_in_force) const;
  void compare_column(const Sheet& first, const Sheet& second, size_t column, size_t begin, size_t end,
                      Totals& sums, std::vector<bool>& differs, std::vector<Difference>& found,
                      std::optional<size_t> only_side) const;
  void trim(std::vector<Difference>& differences) const;
  bool comes_before(RowName a, RowName b) const;

  const Program& program_;
  const Table& table_;
  TableId table_id_;
  std::vector<ColumnId> columns_;
  Rational tolerance_;
  size_t keep_;
  Context words_;  ///< Holds both sides' texts, and the series as their keys' values joined up.
  std::array<std::multimap<Origin, Sheet>, 2> waiting_;
  std::mutex mutex_;
};

}  // namespace tariffc::audit
