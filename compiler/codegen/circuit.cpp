#include "compiler/codegen/circuit.h"

#include <algorithm>

namespace tariffc::codegen {

int Instruction::width() const {
  if (is_flag) return 1;
  // In two's complement a negative value takes the bits of its complement.
  const auto bits = [](const Integer& value) {
    return mpz_sizeinbase(Integer(value < 0 ? Integer(~value) : value).get_mpz_t(), 2);
  };
  const size_t most = std::max(bits(low), bits(high));
  return static_cast<int>(most / 64 + 1) * 64;
}

Wire Circuit::make(Instruction it) {
  if (it.low == it.high) it = {Gate::constant, {-1, -1, -1}, it.low, it.high, it.is_flag};
  const auto [entry, added] =
      made_.try_emplace({it.gate, it.operands, it.source, it.detail, it.is_flag, it.low, it.high},
                        static_cast<Wire>(instructions_.size()));
  if (added) instructions_.push_back(std::move(it));
  return entry->second;
}

Wire Circuit::make_flag(Gate gate, Wire a, Wire b) { return make({gate, {a, b, -1}, 0, 1, true}); }
Wire Circuit::constant(const Integer& value) { return make({Gate::constant, {}, value, value}); }
Wire Circuit::flag(bool value) { return make({Gate::constant, {}, value ? 1 : 0, value ? 1 : 0, true}); }

Wire Circuit::load(Source source, const Integer& low, const Integer& high) {
  return make({Gate::load, {source.row, -1, -1}, low, high, false, source});
}

Wire Circuit::call(int32_t function, const std::array<Wire, 3>& arguments) {
  return make({Gate::call, arguments, INT64_MIN, INT64_MAX, false, {}, function});
}

Wire Circuit::add(Wire a, Wire b) {
  if (is(a, 0) || is(b, 0)) return is(a, 0) ? b : a;
  return make({Gate::add, {a, b, -1}, (*this)[a].low + (*this)[b].low, (*this)[a].high + (*this)[b].high});
}

Wire Circuit::subtract(Wire a, Wire b) {
  if (is(b, 0)) return a;
  return make(
      {Gate::subtract, {a, b, -1}, (*this)[a].low - (*this)[b].high, (*this)[a].high - (*this)[b].low});
}

Wire Circuit::multiply(Wire a, Wire b) {
  if (is(a, 1) || is(b, 1)) return is(a, 1) ? b : a;
  const Instruction& x = (*this)[a];
  const Instruction& y = (*this)[b];
  const std::array<Integer, 4> corners{x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high};
  return make({Gate::multiply,
               {std::min(a, b), std::max(a, b), -1},
               std::ranges::min(corners),
               std::ranges::max(corners)});
}

Wire Circuit::quotient(Wire a, Wire b) {
  if (is(b, 1)) return a;
  return make(
      {Gate::quotient, {a, b, -1}, (*this)[a].low / (*this)[b].high, (*this)[a].high / (*this)[b].low});
}

Wire Circuit::absolute(Wire a) {
  if ((*this)[a].low >= 0) return a;
  if ((*this)[a].high <= 0) return subtract(constant(0), a);
  return make({Gate::absolute, {a, -1, -1}, 0, std::max<Integer>(-(*this)[a].low, (*this)[a].high)});
}

Wire Circuit::minimum(Wire a, Wire b) {
  const Instruction& x = (*this)[a];
  const Instruction& y = (*this)[b];
  if (x.high <= y.low || y.high <= x.low) return x.high <= y.low ? a : b;
  return make({Gate::minimum, {a, b, -1}, std::min(x.low, y.low), std::min(x.high, y.high)});
}

Wire Circuit::maximum(Wire a, Wire b) {
  const Instruction& x = (*this)[a];
  const Instruction& y = (*this)[b];
  if (x.high <= y.low || y.high <= x.low) return x.high <= y.low ? b : a;
  return make({Gate::maximum, {a, b, -1}, std::max(x.low, y.low), std::max(x.high, y.high)});
}

Wire Circuit::select(Wire condition, Wire a, Wire b) {
  if (a == b || known(condition) != nullptr) return is(condition, 0) ? b : a;
  const Instruction& x = (*this)[a];
  const Instruction& y = (*this)[b];
  if (x.is_flag) return either(both(condition, a), both(invert(condition), b));
  Instruction choice{Gate::select, {condition, a, b}, std::min(x.low, y.low), std::max(x.high, y.high)};
  // A choice between booleans is made on their flags.
  if (const Wire yes = flag_behind(a), no = flag_behind(b); yes >= 0 && no >= 0)
    choice.operands = {select(condition, yes, no), constant(1), constant(0)};
  return make(std::move(choice));
}

Wire Circuit::flag_behind(Wire wire) {
  if (is(wire, 0) || is(wire, 1)) return flag(is(wire, 1));
  const auto [condition, yes, no] = (*this)[wire].operands;
  return (*this)[wire].gate == Gate::select && is(yes, 1) && is(no, 0) ? condition : -1;
}

Wire Circuit::less(Wire a, Wire b) {
  if ((*this)[a].high < (*this)[b].low) return flag(true);
  if (a == b || (*this)[a].low >= (*this)[b].high) return flag(false);
  return make_flag(Gate::less, a, b);
}

Wire Circuit::equal(Wire a, Wire b) {
  if (a == b) return flag(true);
  if ((*this)[a].high < (*this)[b].low || (*this)[b].high < (*this)[a].low) return flag(false);
  // Booleans travel as 0 and 1; this takes a test of one back to the flag that it came from.
  if (const auto [condition, yes, no] = (*this)[a].operands; (*this)[a].gate == Gate::select &&
                                                             known(b) != nullptr && known(yes) != nullptr &&
                                                             known(no) != nullptr) {
    const Wire if_yes = flag(yes == b);
    return select(condition, if_yes, flag(no == b));
  }
  return make_flag(Gate::equal, a, b);
}

Wire Circuit::both(Wire a, Wire b) {
  if (a == b || is(a, 0) || is(b, 1)) return a;
  if (known(a) != nullptr || known(b) != nullptr) return b;
  return make_flag(Gate::both, std::min(a, b), std::max(a, b));
}

Wire Circuit::either(Wire a, Wire b) {
  if (a == b || is(a, 1) || is(b, 0)) return a;
  if (known(a) != nullptr || known(b) != nullptr) return b;
  return make_flag(Gate::either, std::min(a, b), std::max(a, b));
}

Wire Circuit::invert(Wire a) {
  if (known(a) != nullptr) return flag(is(a, 0));
  return (*this)[a].gate == Gate::invert ? (*this)[a].operands[0] : make_flag(Gate::invert, a);
}

Wire Circuit::confine(Wire a, const Integer& limit, Wire& overflowed) {
  const Wire above = less(constant(limit), a);
  const Wire outside = either(above, less(a, constant(-limit)));
  overflowed = either(overflowed, outside);
  const Wire one = constant(1);
  if (known(outside) != nullptr) return is(outside, 0) ? a : one;
  return make({Gate::select,
               {outside, one, a},
               std::clamp<Integer>((*this)[a].low, -limit, 1),
               std::clamp<Integer>((*this)[a].high, 1, limit)});
}

}  // namespace tariffc::codegen
