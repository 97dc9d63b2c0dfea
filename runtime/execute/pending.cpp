#include "runtime/execute/pending.h"

#include <algorithm>

#include "runtime/execute/estimator.h"
#include "runtime/machine/threads.h"

namespace tariffc {
namespace {

/// Names a cell that is put off.
constexpr int row_bits = 32;
uint64_t cell_number(ColumnId column, RowIndex row) {
  return (static_cast<uint64_t>(column) << row_bits) | row;
}

/// For up to `numbers` cells of a step, from a frame that has its inputs.
Recipe recipe_for(Context& context, const Compute& step, Frame frame, size_t numbers) {
  size_t bytes = (frame.size() * sizeof(Origin)) + (numbers * LazyBatch::bytes_of_each);
  for (const auto& [id, cells] : frame.columns) bytes += cells.bytes();
  const auto inputs = std::make_shared<const Frame>(std::move(frame));
  return {[&context, &step, inputs, claim = context.backlog.claim(bytes)](uint64_t which) {
            ++context.exact_folds;
            RowEvaluator row = exact_row(context, step, *inputs, static_cast<RowIndex>(which));
            return Rational(row.cell(static_cast<ColumnId>(which >> row_bits)).number);
          },
          [&context, &step, inputs](std::span<uint64_t> which) {
            const std::vector<RowIndex> rows(which.begin(), which.end());
            for (RowIndex row = 0; row < rows.size(); ++row)
              which[row] = cell_number(static_cast<ColumnId>(which[row] >> row_bits), row);
            Frame some = inputs->gather(rows);
            for (auto& [id, cells] : some.columns) loosen(cells.oversize);
            return recipe_for(context, step, std::move(some), rows.size());
          }};
}

class Finisher {
 public:
  Finisher(Context& context, const Compute& step, Frame& frame)
      : context_(context), step_(step), frame_(frame) {}

  uint64_t finish() {
    for (const ColumnId output : step_.outputs) {
      Vector& cells = frame_.columns[output];
      cells.drop_unused_states();
      if (cells.find(State::pending, 0) < cells.size) unsettled_.emplace_back(output, &cells);
    }
    if (unsettled_.empty()) return 0;
    in_slices(context_, frame_.size(), [&](size_t begin, size_t end) {
      Estimator estimator(context_, step_, frame_);
      estimate_rows(estimator, begin, end);
      for (size_t row = begin; row < end; ++row) finish_exactly(row);
    });
    for (const auto& [id, cells] : unsettled_) cells->drop_unused_states();
    return exact_rows_;
  }

 private:
  bool is_pending(size_t row) const {
    return std::ranges::any_of(
        unsettled_, [&](const auto& output) { return output.second->states[row] == State::pending; });
  }

  void estimate_rows(Estimator& estimator, size_t begin, size_t end) {
    std::vector<RowIndex> rows;
    size_t epoch = 0;
    for (size_t row = begin; row <= end; ++row) {
      if (row < end && !(is_pending(row) && estimator.can_help(row))) continue;
      const size_t its_epoch = row < end ? context_.epoch_of(frame_, row) : SIZE_MAX;
      if (!rows.empty() && (its_epoch != epoch || rows.size() == Estimator::most_rows)) {
        estimator.start(rows, epoch);
        for (const auto& [id, cells] : unsettled_) store(estimator.cells(id), id, *cells, rows);
        rows.clear();
      }
      epoch = its_epoch;
      rows.push_back(static_cast<RowIndex>(row));
    }
  }

  void finish_exactly(size_t row) {
    if (!is_pending(row)) return;
    RowEvaluator exact = exact_row(context_, step_, frame_, row);
    ++exact_rows_;
    for (const auto& [id, cells] : unsettled_) {
      if (cells->states[row] != State::pending) continue;
      const Value& value = exact.cell(id);
      const std::lock_guard lock(storing_);
      cells->set(row, value);
    }
  }

  void store(const Estimator::Guess* guesses, ColumnId id, Vector& cells, const std::vector<RowIndex>& rows) {
    const bool is_number = context_.program.columns[id].type.kind == Kind::number;
    GuessWriter writer(cells);
    const std::lock_guard lock(storing_);
    for (const RowIndex row : rows) {
      const Estimator::Guess& guess = *guesses++;
      if (cells.states[row] != State::pending || writer.write(row, guess) || !guess.is_known() || !is_number)
        continue;
      cells.set(row, guess.same != nullptr ? *guess.same : batch().add(guess.near, cell_number(id, row)));
    }
  }

  /// For the cells that are put off. It keeps a copy of their inputs.
  LazyBatch& batch() {
    if (batch_) return *batch_;
    Frame inputs{frame_.table, frame_.origins};
    for (const auto& columns : {spine_of(context_.program.tables[frame_.table]), step_.inputs}) {
      for (const ColumnId input : columns) inputs.columns.try_emplace(input, frame_[input]);
    }
    return batch_.emplace(recipe_for(context_, step_, std::move(inputs), frame_.size() * unsettled_.size()));
  }

  Context& context_;
  const Compute& step_;
  Frame& frame_;
  std::vector<std::pair<ColumnId, Vector*>> unsettled_;
  std::optional<LazyBatch> batch_;
  std::atomic<uint64_t> exact_rows_ = 0;
  std::mutex storing_;  ///< Oversize values of all rows share one list.
};

}  // namespace

uint64_t finish_pending(Context& context, const Compute& step, Frame& frame) {
  return Finisher(context, step, frame).finish();
}

RowEvaluator exact_row(Context& context, const Compute& step, const Frame& frame, size_t row) {
  return {context, frame, row, [&step, &frame, row](ColumnId column) -> std::optional<Value> {
            if (std::ranges::count(step.inputs, column) + std::ranges::count(step.carried, column) == 0)
              return std::nullopt;
            return frame[column].get(row);
          }};
}

void in_slices(const Context& context, size_t rows, const std::function<void(size_t, size_t)>& work) {
  constexpr size_t slice_rows = 32768;
  if (rows <= slice_rows) return work(0, rows);
  in_parallel(context.threads, (rows + slice_rows - 1) / slice_rows,
              [&](size_t slice) { work(slice * slice_rows, std::min(rows, (slice + 1) * slice_rows)); });
}

}  // namespace tariffc
