#include "runtime/execute/reduce.h"

#include <algorithm>
#include <numeric>

#include "runtime/evaluate/fit.h"
#include "runtime/evaluate/total.h"
#include "runtime/execute/failed_rows.h"
#include "runtime/execute/plain_folds.h"
#include "runtime/execute/range_folder.h"

namespace tariffc {
namespace {

class Reducer {
 public:
  Reducer(Context& context, const Reduce& step, const Frame& outer, const HeldTable& inner,
          const Ordering& ordering, FoldTrees* shared)
      : context_(context),
        step_(step),
        reduction_(context.program.columns[step.column].reduction),
        outer_(outer),
        inner_(inner),
        ordering_(ordering),
        shared_(shared),
        reach_(context, step.column, outer, inner, ordering),
        picker_(context, reduction_, outer) {}

  Vector run(Kernels& kernels, const Ranges& known, Portion portion) {
    const bool has_cells = reduction_.fold != Fold::fit && !reduction_.is_pairwise();
    const Vector* cells = has_cells ? &inner_.frame[reduction_.argument] : nullptr;
    Vector results;
    if (has_cells && reduction_.picks.empty() && is_linear(reduction_.fold) &&
        context_.is_always_in_force(step_.column, outer_)) {
      results = Vector::unfilled(outer_.size(), cells->scale);
      rows_ = fold_plainly(context_, reduction_, *cells, ordering_, known, results);
      const auto absent = std::ranges::stable_partition(
          rows_, [&](RowIndex row) { return known.spans[row] != Ranges::absent; });
      fail_absent_rows(context_, step_.column, outer_, absent, results);
      rows_.erase(absent.begin(), absent.end());
    } else {
      results = Vector(outer_.size(), has_cells ? cells->scale : 1);
      rows_.resize(outer_.size());
      std::iota(rows_.begin(), rows_.end(), 0);
    }
    if (rows_.empty()) return results;
    find_ranges(known);
    if (has_cells) {
      fold_cells(*cells, results);
      constexpr size_t one_in = 4;
      if (shared_ == nullptr && results.oversize.size() * one_in <= cells->oversize.size())
        loosen(results.oversize);
    } else {
      results = reduction_.fold == Fold::fit ? fit_rows() : fold_pairs(kernels, portion);
    }
    for (size_t i = 0; i < rows_.size(); ++i) {
      if (ranges_[i].failure == withdrawn) {
        results.set_state(rows_[i], State::not_in_force);
      } else if (ranges_[i].failure != no_failure) {
        results.set_failed(rows_[i], ranges_[i].failure);
      }
    }
    return results;
  }

 private:
  /// In place of a failure, for a row where the reduction itself is not in force.
  static constexpr FailureId withdrawn = -2;

  void find_ranges(const Ranges& known) {
    const int64_t* starts = outer_.integers(context_.program.tables[outer_.table].start);
    const Schedule& schedule = context_.schedule;
    ranges_.reserve(rows_.size());
    for (const RowIndex row : rows_) {
      const size_t epoch = starts == nullptr ? schedule.epochs() - 1 : schedule.epoch_at(starts[row]);
      const auto [begin, end] = known.spans[row];
      ranges_.push_back(!schedule.in_force(step_.column, epoch)   ? Range{0, 0, withdrawn}
                        : begin > end || !picker_.has_counts(row) ? reach_.find(row)
                                                                  : Range{begin, end});
    }
  }

  void fold_cells(const Vector& cells, Vector& results) {
    RangeFolder folder(context_, step_.column, picker_, cells, ordering_.rows, shared_);
    const Aggregator& aggregator = folder.aggregator();
    std::vector<RowIndex> sliding;  // Indices into `rows_`.
    for (RowIndex i = 0; i < rows_.size(); ++i) {
      const Range& range = ranges_[i];
      if (range.failure != no_failure) continue;
      if (range.end - range.begin == 1 && cells.has_value(ordering_.rows[range.begin])) {
        results.copy(rows_[i], cells, ordering_.rows[range.begin]);
      } else if (range.end - range.begin > 1 && !range.needs_filter) {
        sliding.push_back(i);
      } else {
        aggregator.store(picker_.of(aggregator, cells, reach_.rows_in(range, rows_[i]), rows_[i]), results,
                         outer_, rows_[i]);
      }
    }
    const auto ends_of = [&](RowIndex i) { return std::pair(ranges_[i].begin, ranges_[i].end); };
    if (!std::ranges::is_sorted(sliding, {}, ends_of)) std::ranges::sort(sliding, {}, ends_of);
    Total total;
    for (size_t i = 0; i < sliding.size(); ++i) {
      const Range& range = ranges_[sliding[i]];
      const RowIndex row = rows_[sliding[i]];
      if (i > 0 && ends_of(sliding[i]) == ends_of(sliding[i - 1]) &&
          picker_.have_same_counts(row, rows_[sliding[i - 1]])) {
        if (const RowIndex twin = rows_[sliding[i - 1]]; results.has_value(twin)) {
          results.copy(row, results, twin);
          continue;
        }
      } else {
        total = folder.over(range.begin, range.end, row);
      }
      aggregator.store(total, results, outer_, row);
    }
  }

  Vector fit_rows() {
    Vector results(outer_.size());
    for (RowIndex row = 0; row < outer_.size(); ++row) {
      if (ranges_[row].failure != no_failure) continue;
      const std::vector<RowIndex> rows = reach_.rows_in(ranges_[row], row);
      const Frame pairs = lay_out(std::vector(rows.size(), row), rows);
      results.set(row, fit(context_, step_.column, outer_, row, rows.size(),
                           [&](size_t pair) { return exact_row(context_, step_.pairs, pairs, pair); }));
    }
    return results;
  }

  /// The argument differs for each pair of an outer and an inner row. Pairs are laid out as the rows
  /// of a batch, for the same kernels as any other rows.
  Vector fold_pairs(Kernels& kernels, Portion portion) {
    constexpr size_t batch_pairs = 16384;
    Vector results;
    for (RowIndex first = 0; first < outer_.size();) {
      std::vector<RowIndex> outer_rows;
      std::vector<RowIndex> inner_rows;
      RowIndex last = first;
      for (; last < outer_.size() && inner_rows.size() < batch_pairs; ++last) {
        reach_.append_rows_in(ranges_[last], last, inner_rows);
        outer_rows.resize(inner_rows.size(), last);
      }
      Frame pairs = lay_out(outer_rows, inner_rows);
      kernels.compute(step_.pairs, pairs, first == 0 && last == outer_.size() ? portion : Portion::batch);
      const Vector& cells = pairs[reduction_.argument];
      const Aggregator aggregator(context_, step_.column, cells.scale);
      Vector some(last - first, cells.scale);
      const bool keeps_terms = reduction_.picks.empty() && aggregator.keeps_terms(cells);
      std::optional<RangeFolder> products;
      if (reduction_.fold == Fold::product) {
        std::iota(inner_rows.begin(), inner_rows.end(), 0);
        products.emplace(context_, step_.column, picker_, cells, inner_rows);
      }
      RowIndex pair = 0;
      for (RowIndex row = first; row < last; ++row) {
        const RowIndex begin = pair;
        while (pair < outer_rows.size() && outer_rows[pair] == row) ++pair;
        Total total;
        if (Terms terms; keeps_terms) {
          aggregator.add(total, terms, cells, begin, pair);
          total = aggregator.close(std::move(total), std::move(terms));
        } else {
          total = products ? products->over(begin, pair, row)
                           : picker_.of_run(aggregator, cells, begin, pair, row);
        }
        aggregator.store(total, some, outer_, row, first);
      }
      results.append(std::move(some));
      first = last;
    }
    return results;
  }

  Frame lay_out(const std::vector<RowIndex>& outer_rows, const std::vector<RowIndex>& inner_rows) const {
    const Program& program = context_.program;
    Frame pairs{inner_.frame.table};
    pairs.origins.reserve(inner_rows.size());
    for (const RowIndex row : inner_rows) pairs.origins.push_back(inner_.frame.origins[row]);
    std::vector<ColumnId> columns = spine_of(program.tables[pairs.table]);
    columns.insert(columns.end(), step_.pairs.inputs.begin(), step_.pairs.inputs.end());
    for (const ColumnId id : columns) {
      if (pairs.has(id)) continue;
      const Column& column = program.columns[id];
      pairs.columns[id] = column.role == Role::capture ? outer_[column.source].gather(outer_rows)
                                                       : inner_.frame[id].gather(inner_rows);
    }
    return pairs;
  }

  Context& context_;
  const Reduce& step_;
  const Reduction& reduction_;
  const Frame& outer_;
  const HeldTable& inner_;
  const Ordering& ordering_;
  FoldTrees* shared_;
  Reach reach_;
  Picker picker_;
  std::vector<RowIndex> rows_;  ///< Those still to be folded: all of them for fits and pairs.
  std::vector<Range> ranges_;   ///< Of each of those.
};

}  // namespace

void reduce(Context& context, Kernels& kernels, const Reduce& step, Frame& outer, const HeldTable& inner,
            const Ordering& ordering, KnownRanges& known, FoldTrees* shared, Portion portion) {
  Vector results = Reducer(context, step, outer, inner, ordering, shared)
                       .run(kernels, known.of(context, step.column, outer, inner, ordering), portion);
  outer.columns[step.column] = std::move(results);
}

}  // namespace tariffc
