#include "runtime/execute/recurrence.h"

#include <deque>

#include "runtime/evaluate/row.h"
#include "runtime/execute/picker.h"

namespace tariffc {
namespace {

class Recurrer {
 public:
  Recurrer(Context& context, const Compute& step, HeldTable& table, const Ordering& ordering)
      : context_(context),
        step_(step),
        stored_(stored_by(context.program, step)),
        table_(table),
        frame_(table.frame),
        ordering_(ordering) {
    for (const ColumnId column : step.carried) {
      reaches_.emplace_back(context, column, table.frame, table, ordering);
      pickers_.try_emplace(column, context.program.columns[column].reduction, table.frame);
    }
  }

  void run(Kernels& kernels, KnownRanges& known, Portion portion) {
    Kernels::Call call = kernels.prepare(step_, frame_, portion);
    const std::vector<int64_t> order(ordering_.rows.begin(), ordering_.rows.end());
    call.slots.push_back({order.data()});
    std::deque<Buffer<int64_t>> links;
    for (const ColumnId column : step_.carried) {
      for (size_t i = 0; i < link_count(context_.program, column); ++i)
        call.slots.push_back({links.emplace_back(links_of(column, i, known)).data()});
    }

    uint64_t exact_rows = 0;
    for (int64_t at = 0; at < std::ssize(order); ++at, ++exact_rows) {
      at = kernels.enter(call, at, std::ssize(order));
      if (at == std::ssize(order)) break;
      compute_exactly(static_cast<size_t>(order[at]));
    }
    for (const ColumnId output : step_.outputs) frame_.columns[output].drop_unused_states();
    for (const ColumnId column : step_.carried) frame_.columns.erase(column);
    kernels.count(call.kernel, frame_.size(), exact_rows);
  }

 private:
  /// From each row to the one that is `place` rows into its window, or to the last of a running one. A window
  /// that the links cannot cover is folded outside native code.
  Buffer<int64_t> links_of(ColumnId column, size_t place, KnownRanges& known) const {
    const Reduction& reduction = context_.program.columns[column].reduction;
    const size_t most = link_count(context_.program, column);
    const Ranges& ranges = known.of(context_, column, frame_, table_, ordering_);
    Buffer<int64_t> links(frame_.size());
    for (size_t row = 0; row < links.size(); ++row) {
      const auto [begin, end] = ranges.spans[row];
      if (is_running(reduction) && begin < end) {
        const RowIndex last = ordering_.rows[end - 1];
        links[row] = ranges.spans[last] == Ranges::Places{begin, end - 1} ? last : link_needs_exact;
        continue;
      }
      links[row] = end - begin > most || !reduction.picks.empty() ? link_needs_exact
                   : begin + place < end                          ? ordering_.rows[begin + place]
                                                                  : link_to_nothing;
    }
    return links;
  }

  void compute_exactly(size_t row) {
    RowEvaluator evaluator(context_, frame_, row, [&](ColumnId column) -> std::optional<Value> {
      if (const auto carried = std::ranges::find(step_.carried, column); carried != step_.carried.end()) {
        return fold(column, reaches_[static_cast<size_t>(carried - step_.carried.begin())].find(row), row);
      }
      if (std::ranges::find(step_.inputs, column) == step_.inputs.end()) return std::nullopt;
      return frame_[column].get(row);
    });
    for (const ColumnId column : stored_) frame_.columns[column].set(row, evaluator.cell(column));
  }

  /// A window that only grows carries on from the row before.
  Total running_total(ColumnId column, const Aggregator& aggregator, const Vector& cells, Range range) {
    auto& [reached, total] = running_[column];
    if (reached.begin != range.begin || reached.end > range.end) {
      reached = {range.begin, range.begin};
      total = {};
    }
    for (; reached.end < range.end; ++reached.end) aggregator.add(total, cells, ordering_.rows[reached.end]);
    return total;
  }

  Value fold(ColumnId column, Range range, size_t row) {
    if (range.failure != no_failure) return Value::failed(range.failure);
    const Reduction& reduction = context_.program.columns[column].reduction;
    const Vector& cells = frame_[reduction.argument];
    const Aggregator aggregator(context_, column, cells.scale);
    const Total total = reduction.picks.empty() ? running_total(column, aggregator, cells, range)
                                                : pickers_.at(column).over(aggregator, cells, ordering_,
                                                                           range.begin, range.end, row);
    Vector result(1, cells.scale);
    aggregator.store(total, result, frame_, row, row);
    return result.get(0);
  }

  Context& context_;
  const Compute& step_;
  const std::vector<ColumnId> stored_;
  const HeldTable& table_;
  Frame& frame_;
  const Ordering& ordering_;
  std::vector<Reach> reaches_;
  std::map<ColumnId, std::pair<Range, Total>> running_;
  std::map<ColumnId, Picker> pickers_;
};

}  // namespace

void recur(Context& context, Kernels& kernels, const Compute& step, HeldTable& table,
           const Ordering& ordering, KnownRanges& known, Portion portion) {
  if (table.frame.size() == 0) return kernels.compute(step, table.frame, portion);
  Recurrer(context, step, table, ordering).run(kernels, known, portion);
}

}  // namespace tariffc
