#include "runtime/execute/recurrence.h"

#include <deque>

#include "runtime/evaluate/row.h"
#include "runtime/execute/estimator.h"
#include "runtime/execute/range_folder.h"

namespace tariffc {
namespace {

/// One reduction of a recurrence, for the rows where the kernel does not work it out.
class Carried {
 public:
  /// The frame has the step's outputs.
  Carried(Context& context, ColumnId column, HeldTable& table, const Ordering& ordering, const Ranges& ranges)
      : carry(carry_of(context.program, column)),
        context_(context),
        column_(column),
        reduction_(context.program.columns[column].reduction),
        frame_(table.frame),
        ordering_(ordering),
        ranges_(ranges),
        is_in_force_(context.is_always_in_force(column, frame_)),
        reach_(context, column, frame_, table, ordering),
        picker_(context, reduction_, frame_),
        folder_(context, column, picker_, frame_[reduction_.argument], ordering.rows),
        folded_(1, folder_.aggregator().scale()),
        cells_(frame_.columns[column]) {}

  const Carry carry;

  /// From each row to the one that is `place` rows into its window, or to the last of a running one.
  Buffer<int64_t> links(size_t place) const {
    Buffer<int64_t> links(frame_.size());
    for (size_t row = 0; row < links.size(); ++row) {
      const auto [begin, end] = ranges_.spans[row];
      if (carry.is == Carry::Is::running && begin < end) {
        const RowIndex last = ordering_.rows[end - 1];
        links[row] = ranges_.spans[last] == Ranges::Places{begin, end - 1} ? last : link_needs_exact;
        continue;
      }
      links[row] = end - begin > carry.links ? link_needs_exact
                   : begin + place < end     ? ordering_.rows[begin + place]
                                             : link_to_nothing;
    }
    return links;
  }

  /// Fills in the row's cell. The kernel has pointers into the column, so it gains no denominators.
  void fold(size_t row) {
    if (cells_.size == 0) cells_ = Vector(frame_.size(), folded_.scale);
    if (!is_in_force_ && !context_.schedule.in_force(column_, context_.epoch_of(frame_, row)))
      return cells_.set_state(row, State::not_in_force);
    const auto [begin, end] = ranges_.spans[row];
    const Range range = begin > end || !picker_.has_counts(row) ? reach_.find(row) : Range{begin, end};
    if (range.failure != no_failure) return cells_.set_failed(row, range.failure);
    folded_.oversize.clear();
    folder_.aggregator().store(folder_.over(range.begin, range.end, row), folded_, frame_, row, row);
    // Only a running fold is read again.
    if (carry.is != Carry::Is::running) cells_.oversize.clear();
    if (folded_.state(0) == State::oversize) {
      cells_.set(row, folded_.oversize[0]);
    } else if (folded_.state(0) == State::present && (folded_.is_plain(0) || !cells_.denominators.empty())) {
      cells_.set_quotient(row, folded_.values[0], folded_.denominator(0));
    } else {
      cells_.set(row, folded_.get(0));
    }
  }

 private:
  Context& context_;
  ColumnId column_;
  const Reduction& reduction_;
  Frame& frame_;
  const Ordering& ordering_;
  const Ranges& ranges_;
  bool is_in_force_;
  Reach reach_;
  Picker picker_;
  RangeFolder folder_;
  Vector folded_;
  Vector& cells_;
};

class Recurrer {
 public:
  Recurrer(Context& context, const Compute& step, Frame& frame)
      : context_(context), step_(step), frame_(frame) {}

  void run(Kernels& kernels, HeldTable& table, const Ordering& ordering, KnownRanges& known,
           Portion portion) {
    Kernels::Call call = kernels.prepare(step_, frame_, portion);
    const std::vector<int64_t> order(ordering.rows.begin(), ordering.rows.end());
    call.slots.push_back({order.data()});
    std::deque<Buffer<int64_t>> links;
    std::deque<Carried> all;
    std::vector<Carried*> fed;
    std::vector<Carried*> others;
    for (const ColumnId column : step_.carried) {
      Carried& it = all.emplace_back(context_, column, table, ordering,
                                     known.of(context_, column, frame_, table, ordering));
      (it.carry.is == Carry::Is::fed ? fed : others).push_back(&it);
      for (size_t i = 0; i < it.carry.links; ++i)
        call.slots.push_back({links.emplace_back(it.links(i)).data()});
    }
    std::function<void(int64_t)> feed;
    if (!fed.empty()) {
      feed = [&](int64_t at) {
        for (Carried* it : fed) it->fold(ordering.rows[at]);
      };
    }

    uint64_t exact_rows = 0;
    for (int64_t at = 0; at < std::ssize(order); ++at) {
      at = kernels.enter(call, at, std::ssize(order), feed);
      if (at == std::ssize(order)) break;
      const RowIndex row = ordering.rows[at];
      for (Carried* it : others) it->fold(row);
      if (settle_by_estimates(row)) continue;
      compute_exactly(row);
      ++exact_rows;
    }
    for (const ColumnId output : step_.outputs) frame_.columns[output].drop_unused_states();
    for (const ColumnId column : step_.carried) frame_.columns.erase(column);
    kernels.count(call.kernel, frame_.size(), exact_rows);
  }

 private:
  /// No output is put off, since it would rest on every row before it.
  bool settle_by_estimates(RowIndex row) {
    if (!estimator_) estimator_.emplace(context_, step_, frame_);
    if (!estimator_->can_help(row)) return false;
    estimator_->start({&row, 1}, context_.epoch_of(frame_, row));
    return std::ranges::all_of(step_.outputs, [&](ColumnId column) {
      return writers_.try_emplace(column, frame_.columns[column])
          .first->second.write(row, *estimator_->cells(column));
    });
  }

  void compute_exactly(size_t row) {
    RowEvaluator evaluator = exact_row(context_, step_, frame_, row);
    for (const ColumnId column : step_.outputs) frame_.columns[column].set(row, evaluator.cell(column));
  }

  Context& context_;
  const Compute& step_;
  Frame& frame_;
  std::optional<Estimator> estimator_;
  std::map<ColumnId, GuessWriter> writers_;
};

}  // namespace

void recur(Context& context, Kernels& kernels, const Compute& step, HeldTable& table,
           const Ordering& ordering, KnownRanges& known, Portion portion) {
  if (table.frame.size() == 0) return kernels.compute(step, table.frame, portion);
  Recurrer(context, step, table.frame).run(kernels, table, ordering, known, portion);
}

}  // namespace tariffc
