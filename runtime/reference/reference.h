// The reference evaluator: any cell, on demand, in GMP rationals. It defines what a pack means, and
// favours plainness over speed.
#pragma once

#include <map>
#include <memory>
#include <set>

#include "runtime/evaluate/reach.h"
#include "runtime/evaluate/row.h"
#include "runtime/program/needs.h"

namespace tariffc {

class Reference {
 public:
  /// `read` gives an input table. It is called once for each table that turns out to be needed.
  Reference(Context& context, const Needs& needs, std::function<HeldTable(TableId)> read)
      : context_(context), needs_(needs), read_(std::move(read)) {}

  /// The same rows, but with another value in each cell for which `instead` gives one. `actual` must outlive
  /// it.
  Reference(Reference& actual, std::function<std::optional<Value>(ColumnId, size_t)> instead);

  /// The table's rows, with every cell of `columns` filled in.
  const Frame& compute(TableId table, const std::vector<ColumnId>& columns);

  HeldTable& table(TableId id);
  RowEvaluator row(TableId table, size_t row);

  /// The rows that a reduction takes for one row, and an evaluator for its argument in one of them.
  std::vector<RowIndex> rows_taken(ColumnId column, size_t row);
  RowEvaluator pair(ColumnId column, RowIndex inner_row, size_t outer_row);

 private:
  /// A fold so far.
  struct Folded {
    Value value;
    bool met_not_in_force = false;
  };

  struct Reducing {
    std::unique_ptr<Reach> reach;
    std::map<std::pair<RowIndex, RowIndex>, Folded> folded;  ///< By range, to spare repeated work.
    std::map<std::tuple<RowIndex, RowIndex, std::vector<Rational>>, Folded> picked;  ///< And by counts.
    std::unordered_map<size_t, Value> arguments;
    std::unordered_map<size_t, Value> results;  ///< If they depend on more than the range.
  };

  std::optional<Value> fetch(ColumnId column, size_t row);
  Value reduce(ColumnId column, size_t row);
  Folded fold_range(ColumnId column, Range range, size_t row);
  std::vector<std::pair<RowIndex, Value>> picked(ColumnId column, Range range, size_t row);
  Folded fold_picked(ColumnId column, Range range, size_t row);

  void fold_in(const Reduction& reduction, Folded& folded, const Value& value);
  Value argument(ColumnId column, RowIndex inner_row, size_t outer_row);
  Reducing& reducing(ColumnId column);
  void unroll(int32_t recurrence);

  Context& context_;
  const Needs& needs_;
  std::function<HeldTable(TableId)> read_;
  Reference* actual_ = nullptr;
  std::function<std::optional<Value>(ColumnId, size_t)> instead_;
  std::map<TableId, HeldTable> tables_;
  std::map<ColumnId, Reducing> reductions_;
  std::set<int32_t> unrolled_;
  Orderings orderings_;
};

}  // namespace tariffc
