#include "runtime/execute/recurrence.h"

#include "runtime/evaluate/row.h"
#include "runtime/evaluate/total.h"

namespace tariffc {
namespace {

class Recurrer {
 public:
  Recurrer(Context& context, const Compute& step, HeldTable& table, const Ordering& ordering)
      : context_(context), step_(step), table_(table), frame_(table.frame), ordering_(ordering) {
    for (const ColumnId column : step.carried)
      reaches_.emplace_back(context, column, table.frame, table, ordering);
  }

  void run(Kernels& kernels, KnownRanges& known) {
    Kernels::Call call = kernels.prepare(step_, frame_, true);
    const std::vector<int64_t> order(ordering_.rows.begin(), ordering_.rows.end());
    call.slots.push_back({order.data()});
    std::vector<std::vector<int64_t>> links;
    links.reserve(reaches_.size());
    for (size_t i = 0; i < reaches_.size(); ++i)
      call.slots.push_back({links.emplace_back(links_of(i, known)).data()});

    uint64_t exact_rows = 0;
    for (int64_t at = 0; at < std::ssize(order); ++at, ++exact_rows) {
      at = kernels.enter(call, at, std::ssize(order));
      if (at == std::ssize(order)) break;
      compute_exactly(static_cast<size_t>(order[at]));
    }
    for (const ColumnId output : step_.outputs) frame_.columns[output].drop_unused_states();
    kernels.count(call.kernel, frame_.size(), exact_rows);
  }

 private:
  /// Native code follows a link to one row. A wider window is folded outside it.
  std::vector<int64_t> links_of(size_t index, KnownRanges& known) const {
    std::vector<int64_t> links(frame_.size(), link_needs_exact);
    if (!context_.program.columns[step_.carried[index]].reduction.is_neighbour) return links;
    const Ranges& ranges = known.of(context_, step_.carried[index], frame_, table_, ordering_);
    for (size_t row = 0; row < links.size(); ++row) {
      const auto [begin, end] = ranges.spans[row];
      if (begin == end) links[row] = link_to_nothing;
      if (begin + 1 == end) links[row] = ordering_.rows[begin];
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
    for (const ColumnId output : step_.outputs) frame_.columns[output].set(row, evaluator.cell(output));
  }

  Value fold(ColumnId column, Range range, size_t row) {
    if (range.failure != no_failure) return Value::failed(range.failure);
    const Reduction& reduction = context_.program.columns[column].reduction;
    const Vector& cells = frame_[reduction.argument];
    const Folder folder(context_, column, cells.scale);
    // A window that only grows carries on from the row before.
    auto& [reached, total] = running_[column];
    if (reached.begin != range.begin || reached.end > range.end) {
      reached = {range.begin, range.begin};
      total = {};
    }
    for (; reached.end < range.end; ++reached.end) folder.add(total, cells, ordering_.rows[reached.end]);
    if (reduction.keep != 0) total = folder.over(cells, reaches_[0].rows_in(range, row));
    Vector result(1, cells.scale);
    folder.store(total, result, frame_, row, row);
    return result.get(0);
  }

  Context& context_;
  const Compute& step_;
  const HeldTable& table_;
  Frame& frame_;
  const Ordering& ordering_;
  std::vector<Reach> reaches_;
  std::map<ColumnId, std::pair<Range, Total>> running_;
};

}  // namespace

void recur(Context& context, Kernels& kernels, const Compute& step, HeldTable& table,
           const Ordering& ordering, KnownRanges& known) {
  if (table.frame.size() == 0) return kernels.compute(step, table.frame, true);
  Recurrer(context, step, table, ordering).run(kernels, known);
}

}  // namespace tariffc
