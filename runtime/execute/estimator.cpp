#include "runtime/execute/estimator.h"

#include <algorithm>
#include <unordered_set>

#include "runtime/numbers/approximate.h"

namespace tariffc {
namespace {

using Guess = Estimator::Guess;

bool is_square_root(const Node& node) {
  return node.op == Op::approximate && static_cast<Approximation>(node.detail) == Approximation::sqrt;
}

Guess truth(bool holds) {
  static const Rational one = 1;
  return {{holds ? 1.0 : 0.0, 0, 1}, &one, holds ? 1 : 0};
}

std::optional<int> compare(const Guess& a, const Guess& b) {
  if (const auto sign = (a.near + -b.near).sign()) return sign;
  if (a.step == nullptr || b.step == nullptr) return std::nullopt;
  return cmp(a.exact(), b.exact());
}

constexpr Guess unknown{{0, Estimate::infinity}};

Guess extreme(const Guess& a, const Guess& b, bool least) {
  if (const auto order = compare(a, b)) return (*order < 0) == least ? a : b;
  return {{least ? std::min(a.near.value, b.near.value) : std::max(a.near.value, b.near.value),
           std::max(a.near.error, b.near.error), std::max(a.near.bits, b.near.bits)}};
}

Guess round(const Guess& a, const Guess& step, Rounding mode) {
  if (step.step == nullptr || step.count != 1 || step.divisor != 1 || step.near.sign() != 1) return unknown;
  const auto count = (a.near / step.near).rounded(mode);
  return count ? Guess{Estimate::of_quotient(*count, 1) * step.near, step.step, *count} : unknown;
}

/// An operation that needs all its operands.
void operate(const Node& node, const Guess* left, const Guess* right, std::span<Guess> out) {
  using Arg = const Guess&;
  const auto each = [&](auto apply) {
    for (size_t i = 0; i < out.size(); ++i) {
      const bool has_both =
          left[i].is_known() && right[i].is_known() && !left[i].is_missing && !right[i].is_missing;
      // Exact arithmetic can fail on two long numbers, so such a cell is not to be guessed at.
      const bool may_fail =
          node.operands[1] != none && std::min(left[i].near.bits, right[i].near.bits) > max_number_bits / 8;
      out[i] = has_both && !may_fail ? apply(left[i], right[i]) : unknown;
    }
  };
  const auto test = [&](auto holds) {
    each([&](Arg a, Arg b) {
      const auto order = compare(a, b);
      return order ? truth(holds(*order, 0)) : unknown;
    });
  };
  switch (node.op) {
    case Op::logical_not:
      return each([](Arg a, Arg) { return a.step == nullptr ? unknown : truth(a.near.sign() == 0); });
    case Op::negate: return each([](Arg a, Arg) { return Guess{-a.near}; });
    case Op::absolute: return each([](Arg a, Arg) { return Guess{a.near.value < 0 ? -a.near : a.near}; });
    case Op::add: return each([](Arg a, Arg b) { return Guess{a.near + b.near}; });
    case Op::subtract: return each([](Arg a, Arg b) { return Guess{a.near + -b.near}; });
    case Op::multiply: return each([](Arg a, Arg b) { return Guess{a.near * b.near}; });
    case Op::divide: return each([](Arg a, Arg b) { return Guess{a.near / b.near}; });
    case Op::minimum: return each([](Arg a, Arg b) { return extreme(a, b, true); });
    case Op::maximum: return each([](Arg a, Arg b) { return extreme(a, b, false); });
    case Op::less: return test(std::less());
    case Op::less_or_equal: return test(std::less_equal());
    case Op::equal: return test(std::equal_to());
    case Op::round:
      return each([&](Arg a, Arg b) { return round(a, b, static_cast<Rounding>(node.detail)); });
    case Op::approximate: return each([](Arg a, Arg) { return Guess{square_root(a.near)}; });
    case Op::constant:
    case Op::missing:
    case Op::column:
    case Op::choose:
    case Op::is_missing:
    case Op::fail:
    case Op::whole:
    case Op::date_function:
    case Op::unknown:
    case Op::search:
    case Op::root: break;
  }
  std::ranges::fill(out, unknown);
}

}  // namespace

Estimator::Estimator(const Context& context, const Compute& step, const Frame& frame) : context_(context) {
  for (const ColumnId id : step.inputs) {
    inputs_.emplace(id, &frame[id]);
    if (!frame[id].oversize.empty()) lazy_inputs_.push_back(&frame[id]);
  }
  for (const ColumnId id : step.carried) {
    inputs_.emplace(id, &frame[id]);
    lazy_inputs_.push_back(&frame[id]);
  }
  std::vector<NodeId> left;
  const auto add_formulas = [&](ColumnId id) {
    for (const Version& version : context.program.columns[id].versions) left.push_back(version.formula);
  };
  std::ranges::for_each(step.outputs, add_formulas);
  for (std::unordered_set<NodeId> seen{none}; !left.empty() && !has_roots_;) {
    const NodeId id = left.back();
    left.pop_back();
    if (!seen.insert(id).second) continue;
    const Node& node = context.program.nodes[id];
    has_roots_ = is_square_root(node);
    left.insert(left.end(), node.operands.begin(), node.operands.end());
    if (node.op == Op::column && !inputs_.contains(node.detail)) add_formulas(node.detail);
  }
  if (!has_roots_ && lazy_inputs_.empty()) return;
  for (const ColumnId id : step.outputs) mark_counted(id);
}

void Estimator::mark_counted(ColumnId column) {
  if (inputs_.contains(column)) return;
  for (const Version& version : context_.program.columns[column].versions) mark_counted_node(version.formula);
}

void Estimator::mark_counted_node(NodeId id) {
  if (id == none || std::exchange(nodes_[id].is_counted, true)) return;
  const Node& node = context_.program.nodes[id];
  if (node.op == Op::column) return mark_counted(node.detail);
  if (node.op != Op::choose && (node.op < Op::negate || node.op > Op::maximum)) return;
  for (size_t i = node.op == Op::choose ? 1 : 0; i < node.operands.size(); ++i)
    mark_counted_node(node.operands[i]);
}

bool Estimator::can_help(size_t row) const {
  return has_roots_ ||
         std::ranges::any_of(lazy_inputs_, [&](const Vector* cells) { return cells->is_put_off(row); });
}

void Estimator::start(std::span<const RowIndex> rows, size_t epoch) {
  rows_ = rows;
  epoch_ = epoch;
  ++round_;
}

void Estimator::read(const Vector& cells, Guess* out) const {
  const Estimate scale = Estimate::of(cells.scale);
  for (const RowIndex row : rows_) {
    const int64_t value = cells.values[row];
    const State state = cells.state(row);
    *out++ = state == State::present
                 ? Guess{cells.estimate(row, scale), &cells.scale, value, cells.denominator(row)}
             : state == State::missing ? Guess{.is_missing = true}
             : state == State::oversize
                 ? Guess{.near = cells.oversize[value]->estimate, .same = &cells.oversize[value]}
                 : unknown;
  }
}

const Guess* Estimator::cells(ColumnId column) {
  const int32_t version = context_.schedule.version(column, epoch_);
  const auto input = inputs_.find(column);
  if (version != none && input == inputs_.end())
    return evaluate(context_.program.columns[column].versions[version].formula);
  Tile& tile = columns_[column];
  if (std::exchange(tile.round, round_) != round_)
    version == none ? tile.guesses.fill(unknown) : read(*input->second, tile.guesses.data());
  return tile.guesses.data();
}

const Guess* Estimator::evaluate(NodeId id) {
  const Node& node = context_.program.nodes[id];
  if (node.op == Op::column) return cells(node.detail);
  Tile& tile = nodes_[id];
  const uint64_t last = std::exchange(tile.round, round_);
  if (node.op == Op::constant && last == 0)
    tile.guesses.fill({Estimate::of(node.constant), &node.constant, 1});
  if (node.op != Op::constant && last != round_) compute(node, tile);
  return tile.guesses.data();
}

const Estimator::Joint& Estimator::joint_of(Op op, const Rational& left, const Rational& right) {
  const auto [found, is_new] = joints_.try_emplace({op, &left, &right});
  Joint& joint = found->second;
  if (!is_new) return joint;
  if (op == Op::multiply) return joint = {left * right, 1, 1};
  if (op == Op::divide) return joint = right == 0 ? Joint{} : Joint{left / right, 1, 1};
  joint.step = left == 0 && right == 0 ? 1 : common_step(left, right);
  joint.left_factor = to_int64(Rational(left / joint.step));
  joint.right_factor = to_int64(Rational((op == Op::subtract ? -right : right) / joint.step));
  return joint;
}

/// Arithmetic on exact counts gives one, if it fits. So what follows a rounding is not put off.
void Estimator::count(Op op, const Guess* left, const Guess* right, std::span<Guess> out) {
  const bool adds = op == Op::add || op == Op::subtract;
  const bool is_unary = op == Op::negate || op == Op::absolute;
  if (!adds && !is_unary && op != Op::multiply && op != Op::divide) return;
  std::pair<const Rational*, const Rational*> steps;
  const Joint* joint = nullptr;
  for (size_t i = 0; i < out.size(); ++i) {
    const Guess& a = left[i];
    const Guess& b = right[i];
    if (a.step == nullptr || b.step == nullptr || !out[i].is_known()) continue;
    if (is_unary) {
      const bool flips = op == Op::negate || (a.count < 0) != (sgn(*a.step) < 0);
      out[i] = {out[i].near, a.step, flips ? -a.count : a.count, a.divisor};
      continue;
    }
    if (joint == nullptr || steps != std::pair(a.step, b.step)) joint = &joint_of(op, *a.step, *b.step);
    steps = {a.step, b.step};
    const auto& [step, of_a, of_b] = *joint;
    if (!of_a || !of_b) continue;
    const Int128 first = Int128{a.count} * *of_a;
    const Int128 second = Int128{b.count} * *of_b;
    if (!fits_int64(first) || !fits_int64(second)) continue;
    Int128 above = first * second;
    Int128 below = Int128{a.divisor} * b.divisor;
    if (adds) above = (first * b.divisor) + (second * a.divisor);
    if (op == Op::divide) {
      above = first * (second < 0 ? -b.divisor : b.divisor);
      below = a.divisor * (second < 0 ? -second : second);
    }
    if (fits_int64(above) && fits_int64(below))
      out[i] = {out[i].near, &step, static_cast<int64_t>(above), static_cast<int64_t>(below)};
  }
}

void Estimator::compute(const Node& node, Tile& tile) {
  Guess* out = tile.guesses.data();
  const std::span all(out, rows_.size());
  if (node.op == Op::missing || node.op == Op::fail || (node.op > Op::round && !is_square_root(node))) {
    std::ranges::fill(all, node.op == Op::missing ? Guess{.is_missing = true} : unknown);
    return;
  }
  const Guess* first = evaluate(node.operands[0]);
  if (node.op != Op::is_missing && node.op != Op::choose) {
    const Guess* second = node.operands[1] == none ? first : evaluate(node.operands[1]);
    operate(node, first, second, all);
    if (tile.is_counted) count(node.op, first, second, all);
    return;
  }
  std::array<const Guess*, 2> sides{};
  for (size_t i = 0; i < all.size(); ++i) {
    if (node.op == Op::is_missing) {
      out[i] = first[i].is_known() ? truth(first[i].is_missing) : unknown;
      continue;
    }
    const auto sign = first[i].is_missing ? std::nullopt : first[i].near.sign();
    const size_t side = sign == 0 ? 1 : 0;
    if (sign && sides[side] == nullptr) sides[side] = evaluate(node.operands[1 + side]);
    out[i] = sign ? sides[side][i] : unknown;
  }
}

bool GuessWriter::write(size_t row, const Guess& guess) {
  if (!guess.is_known() || (guess.step == nullptr && !guess.is_missing)) return false;
  if (guess.is_missing) {
    cells_.set(row, Value{});
    return true;
  }
  if (guess.divisor != 1 && cells_.denominators.empty()) return false;
  if (std::exchange(step_, guess.step) != guess.step)
    factor_ = to_int64(Rational(*step_ / cells_.scale)).value_or(0);
  if (const Int128 steps = Int128{guess.count} * factor_; factor_ != 0 && fits_int64(steps)) {
    cells_.set_quotient(row, static_cast<int64_t>(steps), guess.divisor);
  } else {
    cells_.set(row, Value::of(guess.exact()));
  }
  return true;
}

}  // namespace tariffc
