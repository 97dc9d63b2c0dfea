#include "runtime/evaluate/total.h"

#include <algorithm>

#include "runtime/evaluate/row.h"

namespace tariffc {
namespace {

constexpr int64_t attosteps_in_a_step = powers_of_ten.back();

void add_attosteps(Total& total, int64_t attosteps) {
  total.attosteps += attosteps;
  total.steps += total.attosteps / attosteps_in_a_step;
  total.attosteps %= attosteps_in_a_step;
}

/// In pairs, so that an estimate's error grows slowly, and an exact sum's operands grow alike.
template <class Part>
auto sum_of(std::span<const SharedLazy> terms, Part part) -> decltype(part(*terms[0])) {
  if (terms.size() == 1) return part(*terms[0]);
  return sum_of(terms.first(terms.size() / 2), part) + sum_of(terms.subspan(terms.size() / 2), part);
}

Rational exact_sum(std::span<const SharedLazy> terms) {
  return terms.empty() ? Rational() : sum_of(terms, [](const Lazy& term) { return term.exact(); });
}

}  // namespace

Aggregator::Aggregator(Context& context, ColumnId column, Rational scale)
    : context_(&context),
      column_(column),
      fold_(context.program.columns[column].reduction.fold),
      scale_(std::move(scale)),
      near_scale_(Estimate::of(scale_)) {}

Rational Aggregator::value_of(const Total& total) const {
  Rational value = to_integer(total.steps) * scale_;
  if (total.denominator != 1) value /= total.denominator;
  if (total.attosteps != 0) value += total.attosteps * scale_ / attosteps_in_a_step;
  if (total.exact) value += total.exact->exact();
  return value;
}

/// Neither is a sum.
bool Aggregator::is_less(const Total& a, const Total& b) const {
  if (fits_int64(a.steps) && fits_int64(b.steps)) {
    if (!a.exact && !b.exact) return a.steps * b.denominator < b.steps * a.denominator;
    const auto near = [&](const Total& total) {
      return total.exact
                 ? total.exact->estimate
                 : Estimate::of_quotient(static_cast<int64_t>(total.steps), total.denominator) * near_scale_;
    };
    if (const auto sign = (near(a) + -near(b)).sign()) return *sign < 0;
  }
  context_->exact_folds.fetch_add(1, std::memory_order_relaxed);
  return value_of(a) < value_of(b);
}

void Aggregator::add_any(Total& total, const Vector& cells, size_t begin, size_t end) const {
  for (size_t row = begin; row < end; ++row) {
    const int64_t denominator = cells.denominator(row);
    if (fold_ != Fold::sum || cells.state(row) != State::present ||
        (denominator != 1 && attosteps_in_a_step % denominator != 0)) {
      if (cells.state(row) != State::missing) merge(total, single(cells, row));
      continue;
    }
    total.seen = true;
    total.steps += denominator == 1 ? cells.values[row] : cells.values[row] / denominator;
    if (denominator != 1)
      add_attosteps(total, cells.values[row] % denominator * (attosteps_in_a_step / denominator));
  }
}

bool Aggregator::keeps_terms(const Vector& cells) const {
  return fold_ == Fold::sum && ((!cells.denominators.empty() && !cells.is_decimal()) ||
                                std::ranges::any_of(cells.oversize, &Lazy::is_put_off));
}

bool Aggregator::is_hard(const Vector& cells, size_t row) const {
  if (fold_ != Fold::sum) return !is_linear(fold_);
  return cells.state(row) == State::present ? attosteps_in_a_step % cells.denominator(row) != 0
                                            : cells.is_put_off(row);
}

void Aggregator::add(Total& total, Terms& terms, const Vector& cells, size_t begin, size_t end) const {
  // Which cells are quotients cannot be foreseen, so they are picked out without a branch.
  constexpr size_t tile_rows = 256;
  std::array<size_t, tile_rows> others;
  const int64_t* values = cells.values.data();
  const int64_t* denominators = cells.denominators.empty() ? nullptr : cells.denominators.data();
  const State* states = cells.states.empty() ? nullptr : cells.states.data();
  for (size_t first = begin; first < end; first += tile_rows) {
    const size_t last = std::min(end, first + tile_rows);
    size_t count = 0;
    Int128 steps = 0;
    for (size_t row = first; row < last; ++row) {
      const bool is_plain = ((denominators == nullptr || denominators[row] == 1) | (values[row] == 0)) &
                            (states == nullptr || states[row] == State::present);
      steps += values[row] & -static_cast<int64_t>(is_plain);
      others[count] = row;
      count += is_plain ? 0 : 1;
    }
    if (count < last - first) merge(total, {.steps = steps, .seen = true});
    for (const size_t row : std::span(others).first(count)) {
      if (states == nullptr || states[row] == State::present) {
        terms.quotients.add(values[row], cells.denominators[row]);
      } else if (cells.is_put_off(row)) {
        terms.put_off.push_back(cells.oversize[values[row]]);
      } else {
        add_any(total, cells, row, row + 1);
      }
    }
  }
}

void Aggregator::add_exactly(Total& total, const QuotientSum& terms) const {
  if (terms.size() == 0) return;
  context_->exact_folds.fetch_add(1, std::memory_order_relaxed);
  merge(total, {.exact = worked_out(terms.exact() * scale_), .seen = true});
}

void Aggregator::work_out(Total& total, std::vector<SharedLazy>& terms) const {
  constexpr size_t longest_bits = size_t{1} << 16;
  const auto others = std::ranges::partition(
      terms, [](const SharedLazy& term) { return term->estimate.bits > longest_bits; });
  if (!others.empty()) merge(total, {.exact = worked_out(exact_sum(others)), .seen = true});
  terms.erase(others.begin(), others.end());
}

Total Aggregator::close(Total total, Terms terms) const {
  if (terms.empty() || total.met_not_in_force || total.failure != no_failure) return total;
  const bool has_only_quotients = !total.exact && total.attosteps == 0 && terms.put_off.empty();
  if (const auto term = has_only_quotients ? terms.quotients.as_one_term(total.steps) : std::nullopt)
    return {.steps = term->numerator, .denominator = term->denominator, .seen = true};
  if (context_->backlog.is_full()) work_out(total, terms.put_off);
  if (terms.empty()) return total;
  if (!fits_int64(total.steps)) total = {.exact = worked_out(value_of(total))};
  if (total.exact) terms.put_off.push_back(total.exact);
  if (total.steps != 0) terms.quotients.add(static_cast<int64_t>(total.steps), 1);
  if (total.attosteps != 0) terms.quotients.add(total.attosteps, attosteps_in_a_step);
  Estimate near = terms.quotients.estimate() * near_scale_;
  if (!terms.put_off.empty())
    near = near + sum_of(terms.put_off, [](const Lazy& term) { return term.estimate; });
  Backlog::Claim claim = context_->backlog.claim(LazyBatch::bytes_of_each +
                                                 (terms.quotients.size() * sizeof(QuotientSum::Term)));
  auto work = [context = context_, scale = scale_, terms = std::move(terms),
               claim = std::move(claim)](uint64_t) {
    ++context->exact_folds;
    return Rational((terms.quotients.exact() * scale) + exact_sum(terms.put_off));
  };
  return {.exact = put_off(near, std::move(work)), .seen = true};
}

Total Aggregator::single(const Vector& cells, size_t row) const {
  Total total;
  if (cells.state(row) == State::present && (fold_ != Fold::sum || cells.denominator(row) == 1)) {
    total.steps = cells.values[row];
    total.denominator = cells.denominator(row);
  } else if (cells.has_value(row)) {
    total.exact = cells.state(row) == State::oversize ? cells.oversize[cells.values[row]]
                                                      : worked_out(cells.get(row).number);
    if (fold_ == Fold::sum && !total.exact->is_put_off())
      context_->exact_folds.fetch_add(1, std::memory_order_relaxed);
  } else if (cells.state(row) == State::failed) {
    total.failure = cells.values[row];
  } else if (cells.state(row) == State::not_in_force &&
             !context_->program.columns[column_].reduction.is_neighbour) {
    total.met_not_in_force = true;
  } else {
    return total;
  }
  total.seen = true;
  return total;
}

void Aggregator::merge(Total& total, const Total& later) const {
  if (!later.seen || (total.seen && fold_ == Fold::first)) return;
  if (!total.seen || fold_ == Fold::last) {
    total = later;
    return;
  }
  total.failure = context_->failures.join(total.failure, later.failure);
  total.met_not_in_force = total.met_not_in_force || later.met_not_in_force;
  if (fold_ == Fold::sum) {
    total.steps += later.steps;
    if (later.attosteps != 0) add_attosteps(total, later.attosteps);
    if (later.exact)
      total.exact = total.exact ? worked_out(total.exact->exact() + later.exact->exact()) : later.exact;
    return;
  }
  if (!is_linear(fold_)) {
    Rational result = value_of(total);
    kind_of(fold_).combine(result, value_of(later));
    total.steps = 0;
    total.denominator = 1;
    total.exact = worked_out(std::move(result));
    context_->exact_folds.fetch_add(1, std::memory_order_relaxed);
    return;
  }
  if (fold_ == Fold::minimum ? is_less(later, total) : is_less(total, later)) {
    total.steps = later.steps;
    total.denominator = later.denominator;
    total.exact = later.exact;
  }
}

Total Aggregator::adopt(Total total, const Aggregator& other) const {
  if ((total.steps == 0 && total.attosteps == 0) || other.scale_ == scale_) return total;
  const auto factor = to_int64(Rational(other.scale_ / scale_));
  // Leaves room for any number of such totals to be added up.
  constexpr Int128 limit = Int128{1} << 90;
  Int128 steps = 0;
  if (factor && total.attosteps == 0 && !__builtin_mul_overflow(total.steps, *factor, &steps) &&
      steps > -limit && steps < limit) {
    total.steps = steps;
  } else {
    total.exact = worked_out(other.value_of(total));
    total.denominator = 1;
    total.steps = total.attosteps = 0;
  }
  return total;
}

void Aggregator::store(const Total& total, Vector& results, const Frame& outer, size_t outer_row,
                       size_t first_row) const {
  const size_t row = outer_row - first_row;
  if (total.met_not_in_force) {
    const Column& column = context_->program.columns[column_];
    results.set_failed(row, context_->fail(Code::not_in_force, column_, column.span,
                                           not_in_force_cause(context_->program, column.reduction.argument),
                                           outer, outer_row));
  } else if (total.failure != no_failure) {
    results.set_failed(row, total.failure);
  } else if (!total.seen) {
    results.set_state(row, State::missing);
  } else if (!total.exact && total.attosteps == 0 && fits_int64(total.steps)) {
    results.set_quotient(row, static_cast<int64_t>(total.steps), total.denominator);
  } else if (total.exact && total.exact->is_put_off() && total.steps == 0 && total.attosteps == 0) {
    results.set(row, total.exact);
  } else {
    if (total.exact || total.attosteps != 0 || total.denominator != 1)
      results.denominators.resize(results.values.size(), 1);
    results.set(row, Value::of(value_of(total)));
  }
}

}  // namespace tariffc
