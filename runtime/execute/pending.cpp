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
      for (size_t row = begin; row < end; ++row) finish_row(estimator, row);
    });
    for (const auto& [id, cells] : unsettled_) cells->drop_unused_states();
    return exact_rows_;
  }

 private:
  void finish_row(Estimator& estimator, size_t row) {
    const auto is_pending = [&](const auto& output) { return output.second->states[row] == State::pending; };
    if (std::ranges::none_of(unsettled_, is_pending)) return;
    const bool estimates = estimator.start(row);
    std::optional<RowEvaluator> exact;
    for (const auto& [id, cells] : unsettled_) {
      if (cells->states[row] != State::pending) continue;
      const auto guess = estimates ? estimator.cell(id) : std::nullopt;
      if (guess && store(*guess, id, *cells, row)) continue;
      if (!exact) {
        exact.emplace(exact_row(context_, step_, frame_, row));
        ++exact_rows_;
      }
      const Value& value = exact->cell(id);
      const std::lock_guard lock(storing_);
      cells->set(row, value);
    }
  }

  bool store(const Estimator::Guess& guess, ColumnId id, Vector& cells, size_t row) {
    const std::lock_guard lock(storing_);
    if (guess.is_missing || guess.step != nullptr) {
      cells.set(row, guess.is_missing ? Value{} : Value::of(guess.count * *guess.step));
      return true;
    }
    if (context_.program.columns[id].type.kind != Kind::number) return false;
    cells.set(row, guess.same != nullptr ? *guess.same : put_off(guess.near, id, row));
    return true;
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
