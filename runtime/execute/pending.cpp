#include "runtime/execute/pending.h"

#include <algorithm>

#include "runtime/execute/estimator.h"
#include "runtime/machine/threads.h"

namespace tariffc {
namespace {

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
    const Rational* step = nullptr;
    int64_t factor = 0;  // Of the vector's scale in `step`, if that is whole.
    const std::lock_guard lock(storing_);
    for (const RowIndex row : rows) {
      const Estimator::Guess& guess = *guesses++;
      if (cells.states[row] != State::pending || !guess.is_known()) continue;
      if (guess.step != nullptr && std::exchange(step, guess.step) != guess.step)
        factor = to_int64(Rational(*step / cells.scale)).value_or(0);
      if (int64_t steps = 0; guess.step != nullptr && factor != 0 &&
                             !__builtin_mul_overflow(guess.count, factor, &steps) && steps != INT64_MIN) {
        cells.values[row] = steps;
        cells.states[row] = State::present;
        if (!cells.denominators.empty()) cells.denominators[row] = 1;
      } else if (guess.is_missing || guess.step != nullptr) {
        cells.set(row, guess.is_missing ? Value{} : Value::of(guess.count * *guess.step));
      } else if (is_number) {
        cells.set(row, guess.same != nullptr ? *guess.same : put_off(guess.near, id, row));
      }
    }
  }

  SharedLazy put_off(Estimate near, ColumnId id, size_t row) {
    if (!inputs_) {
      inputs_ = std::make_shared<Frame>(Frame{frame_.table, frame_.origins});
      for (const auto& columns : {spine_of(context_.program.tables[frame_.table]), step_.inputs}) {
        for (const ColumnId input : columns) inputs_->columns.try_emplace(input, frame_[input]);
      }
    }
    return std::make_shared<const Lazy>(
        near, [&context = context_, &step = step_, inputs = inputs_, id, row] {
          ++context.exact_folds;
          return Rational(exact_row(context, step, *inputs, row).cell(id).number);
        });
  }

  Context& context_;
  const Compute& step_;
  Frame& frame_;
  std::vector<std::pair<ColumnId, Vector*>> unsettled_;
  std::shared_ptr<Frame> inputs_;  ///< A copy, for the cells that are put off.
  std::atomic<uint64_t> exact_rows_ = 0;
  std::mutex storing_;  ///< Oversize values of all rows share one list.
};

}  // namespace

uint64_t finish_pending(Context& context, const Compute& step, Frame& frame) {
  return Finisher(context, step, frame).finish();
}

RowEvaluator exact_row(Context& context, const Compute& step, const Frame& frame, size_t row) {
  return {context, frame, row, [&step, &frame, row](ColumnId column) -> std::optional<Value> {
            if (std::ranges::find(step.inputs, column) == step.inputs.end()) return std::nullopt;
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
