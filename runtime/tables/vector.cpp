#include "runtime/tables/vector.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace tariffc {

Vector Vector::unfilled(size_t rows, Rational step) {
  Vector result(0, std::move(step));
  result.size = rows;
  result.values.reserve(padded(rows));
  result.values.resize(rows);
  result.values.resize(padded(rows), 0);
  return result;
}

Vector Vector::filled(size_t rows, const Value& value) {
  const bool is_fraction = value.is_present() && !is_whole(value.number);
  Vector result = unfilled(rows, is_fraction ? Rational(1, value.number.get_den()) : Rational(1));
  if (rows == 0) return result;
  result.set(0, value);
  std::fill_n(result.values.begin(), rows, result.values[0]);
  if (!result.states.empty()) std::fill_n(result.states.begin(), rows, result.states[0]);
  return result;
}

Value Vector::get(size_t row) const {
  switch (state(row)) {
    case State::present: {
      Value value = Value::of(values[row]);
      if (denominator(row) != 1) value.number /= denominators[row];
      if (scale != 1) value.number *= scale;
      return value;
    }
    case State::oversize: return Value::of(oversize[values[row]]->exact());
    case State::failed: return Value::failed(values[row]);
    default: return {state(row)};
  }
}

void Vector::set_state(size_t row, State state) {
  if (states.empty() && state == State::present) return;
  states.resize(values.size());
  states[row] = state;
}

void Vector::set_failed(size_t row, FailureId failure) {
  set_state(row, State::failed);
  values[row] = failure;
}

void Vector::set(size_t row, const Value& value) {
  if (!value.is_present()) {
    set_state(row, value.state);
    values[row] = value.is_failed() ? value.failure : 0;
    return;
  }
  const Rational steps = value.number / scale;
  const auto numerator = to_int64(steps.get_num());
  const auto divisor = to_int64(steps.get_den());
  if (numerator && divisor && (*divisor == 1 || !denominators.empty())) {
    set_state(row, State::present);
    values[row] = *numerator;
    if (!denominators.empty()) denominators[row] = *divisor;
    return;
  }
  set(row, worked_out(value.number));
}

void Vector::set(size_t row, SharedLazy number) {
  set_state(row, State::oversize);
  values[row] = std::ssize(oversize);
  oversize.push_back(std::move(number));
}

void Vector::set_quotient(size_t row, int64_t value, int64_t denominator) {
  set_state(row, State::present);
  values[row] = value;
  if (denominator != 1) denominators.resize(values.size(), 1);
  if (!denominators.empty()) denominators[row] = denominator;
}

void Vector::make_exact() {
  for (SharedLazy& number : oversize) number = worked_out(number->exact());
}

void Vector::copy(size_t row, const Vector& from, size_t from_row) {
  values[row] = from.values[from_row];
  set_state(row, from.state(from_row));
  if (!from.denominators.empty()) denominators.resize(values.size(), 1);
  if (!denominators.empty()) denominators[row] = from.denominator(from_row);
  if (from.state(from_row) == State::oversize) {
    values[row] = std::ssize(oversize);
    oversize.push_back(from.oversize[from.values[from_row]]);
  }
}

int Vector::compare(size_t a, size_t b) const {
  if (state(a) != State::present || state(b) != State::present) {
    if (is_put_off(a) || is_put_off(b)) {
      const Estimate near_scale = state(a) == state(b) ? Estimate{} : Estimate::of(scale);
      if (const auto sign = (estimate(a, near_scale) + -estimate(b, near_scale)).sign()) return *sign;
    }
    return cmp(get(a).number, get(b).number);
  }
  const Int128 left = Int128{values[a]} * denominator(b);
  const Int128 right = Int128{values[b]} * denominator(a);
  return left < right ? -1 : static_cast<int>(left > right);
}

Vector Vector::gather(std::span<const RowIndex> rows) const {
  Vector result = unfilled(rows.size(), scale);
  const auto pick = [&](auto& picked, const auto& all) {
    for (size_t i = 0; i < rows.size(); ++i) picked[i] = all[rows[i]];
  };
  pick(result.values, values);
  if (!denominators.empty()) {
    result.denominators.resize(result.values.size(), 1);
    pick(result.denominators, denominators);
  }
  if (states.empty()) return result;
  result.states.resize(result.values.size());
  pick(result.states, states);
  for (size_t i = 0; !oversize.empty() && (i = result.find(State::oversize, i)) < rows.size(); ++i)
    result.set(i, oversize[result.values[i]]);
  result.drop_unused_states();
  return result;
}

void Vector::rescale(const Rational& finer) {
  if (finer == scale) return;
  const auto factor = to_int64(Rational(scale / finer));
  std::vector<std::pair<size_t, Value>> overflowing;
  for (size_t row = 0; row < size; ++row) {
    int64_t product = 0;
    if (state(row) != State::present) continue;
    if (!factor || __builtin_mul_overflow(values[row], *factor, &product) || product == INT64_MIN) {
      overflowing.emplace_back(row, get(row));
    }
    values[row] = product;
  }
  scale = finer;
  for (const auto& [row, value] : overflowing) set(row, value);
}

void Vector::append(Vector more) {
  if (size == 0) {
    *this = std::move(more);
    return;
  }
  if (more.size == 0) return;
  if (more.scale != scale) {
    rescale(common_step(scale, more.scale));
    more.rescale(scale);
  }
  append(more, 0, more.size);
}

void Vector::append(const Vector& more, size_t begin, size_t end) {
  if (begin == end) return;
  if (size == 0) scale = more.scale;
  if (more.scale != scale) {
    Vector part;
    part.append(more, begin, end);
    return append(std::move(part));
  }
  const size_t first = std::exchange(size, size + (end - begin));
  const auto extend = [&](auto& ours, const auto& theirs, auto usual) {
    if (ours.empty() && theirs.empty()) return;
    ours.resize(first, usual);
    if (!theirs.empty()) ours.insert(ours.end(), theirs.data() + begin, theirs.data() + end);
    ours.resize(padded(size), usual);
  };
  extend(values, more.values, int64_t{0});
  extend(denominators, more.denominators, int64_t{1});
  extend(states, more.states, State::present);
  for (size_t row = first; !more.oversize.empty() && (row = find(State::oversize, row)) < size; ++row) {
    oversize.push_back(more.oversize[values[row]]);
    values[row] = std::ssize(oversize) - 1;
  }
}

size_t Vector::find(State wanted, size_t row) const {
  const void* found =
      states.empty() ? nullptr : std::memchr(states.data() + row, static_cast<int>(wanted), size - row);
  return found == nullptr ? size : static_cast<size_t>(static_cast<const State*>(found) - states.data());
}

bool Vector::is_decimal() const {
  // 10^n is the one power of ten that ends in n zero bits.
  return !denominators.empty() &&
         std::all_of(denominators.data(), denominators.data() + size, [](int64_t denominator) {
           const auto zeros = static_cast<size_t>(std::countr_zero(static_cast<uint64_t>(denominator)));
           return zeros < powers_of_ten.size() && powers_of_ten[zeros] == denominator;
         });
}

void Vector::drop_unused_states() {
  if (states.empty()) return;
  uint8_t any = 0;
  for (size_t row = 0; row < size; ++row) any |= static_cast<uint8_t>(states[row]);
  if (any == 0) states = std::vector<State>();
}

}  // namespace tariffc
