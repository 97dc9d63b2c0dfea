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
  return cmp(a.count * *a.step, b.count * *b.step);
}

std::optional<Guess> extreme(const Guess& a, const Guess& b, bool least) {
  if (const auto order = compare(a, b)) return (*order < 0) == least ? a : b;
  if (!a.near.is_known() || !b.near.is_known()) return std::nullopt;
  return Guess{{least ? std::min(a.near.value, b.near.value) : std::max(a.near.value, b.near.value),
                std::max(a.near.error, b.near.error), std::max(a.near.bits, b.near.bits)}};
}

std::optional<Guess> round(const Guess& a, const Guess& step, Rounding mode) {
  if (step.step == nullptr || step.count != 1 || step.near.sign() != 1) return std::nullopt;
  const auto count = (a.near / step.near).rounded(mode);
  if (!count) return std::nullopt;
  return Guess{Estimate::of_quotient(*count, 1) * step.near, step.step, *count};
}

std::optional<Guess> operate(const Node& node, const Guess& a, const Guess& b) {
  const auto test = [&](auto holds) {
    const auto order = compare(a, b);
    return order ? std::optional(truth(holds(*order, 0))) : std::nullopt;
  };
  switch (node.op) {
    case Op::logical_not: return a.step == nullptr ? std::nullopt : std::optional(truth(a.near.sign() == 0));
    case Op::negate: return Guess{-a.near};
    case Op::absolute: return Guess{a.near.value < 0 ? -a.near : a.near};
    case Op::add: return Guess{a.near + b.near};
    case Op::subtract: return Guess{a.near + -b.near};
    case Op::multiply: return Guess{a.near * b.near};
    case Op::divide: return Guess{a.near / b.near};
    case Op::minimum: return extreme(a, b, true);
    case Op::maximum: return extreme(a, b, false);
    case Op::less: return test(std::less());
    case Op::less_or_equal: return test(std::less_equal());
    case Op::equal: return test(std::equal_to());
    case Op::round: return round(a, b, static_cast<Rounding>(node.detail));
    case Op::approximate:
      return is_square_root(node) ? std::optional(Guess{square_root(a.near)}) : std::nullopt;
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
  return std::nullopt;
}

}  // namespace

Estimator::Estimator(const Context& context, const Compute& step, const Frame& frame)
    : context_(context), frame_(frame) {
  for (const ColumnId id : step.inputs) {
    inputs_.emplace(id, Input{&frame[id], Estimate::of(frame[id].scale)});
    if (!frame[id].oversize.empty()) lazy_inputs_.push_back(&frame[id]);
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
}

bool Estimator::start(size_t row) {
  row_ = row;
  epoch_ = context_.epoch_of(frame_, row);
  return has_roots_ || std::ranges::any_of(lazy_inputs_, [&](const Vector* cells) {
           return cells->state(row) == State::oversize && cells->oversize[cells->values[row]]->is_put_off();
         });
}

std::optional<Guess> Estimator::read(const Input& input) const {
  const Vector& cells = *input.cells;
  const int64_t value = cells.values[row_];
  const State state = cells.state(row_);
  if (state == State::missing) return Guess{.is_missing = true};
  if (state == State::oversize)
    return Guess{.near = cells.oversize[value]->estimate, .same = &cells.oversize[value]};
  if (state != State::present) return std::nullopt;
  return Guess{Estimate::of_quotient(value, cells.denominator(row_)) * input.scale,
               cells.denominator(row_) == 1 ? &cells.scale : nullptr, value};
}

std::optional<Guess> Estimator::cell(ColumnId column) {
  const int32_t version = context_.schedule.version(column, epoch_);
  if (version == none) return std::nullopt;
  if (const auto input = inputs_.find(column); input != inputs_.end()) return read(input->second);
  return evaluate(context_.program.columns[column].versions[version].formula);
}

std::optional<Guess> Estimator::evaluate(NodeId id) {
  const Node& node = context_.program.nodes[id];
  Known& known = known_[id];
  if (known.row == row_ || (known.row != SIZE_MAX && node.op == Op::constant)) return known.guess;
  known = {row_, compute(node)};
  // Exact arithmetic fails on a number that is too long, so such a cell is not to be guessed at.
  if (known.guess && (!known.guess->near.is_known() || known.guess->near.bits > max_number_bits / 4))
    known.guess.reset();
  return known.guess;
}

std::optional<Guess> Estimator::compute(const Node& node) {
  if (node.op == Op::constant) return Guess{Estimate::of(node.constant), &node.constant, 1};
  if (node.op == Op::missing) return Guess{.is_missing = true};
  if (node.op == Op::column) return cell(node.detail);
  if (node.op == Op::fail || (node.op > Op::round && !is_square_root(node))) return std::nullopt;
  const auto a = evaluate(node.operands[0]);
  if (!a) return std::nullopt;
  if (node.op == Op::is_missing) return truth(a->is_missing);
  if (a->is_missing) return std::nullopt;
  if (node.op == Op::choose) {
    const auto sign = a->near.sign();
    return sign ? evaluate(node.operands[*sign != 0 ? 1 : 2]) : std::nullopt;
  }
  const auto b = node.operands[1] == none ? a : evaluate(node.operands[1]);
  return b && !b->is_missing ? operate(node, *a, *b) : std::nullopt;
}

}  // namespace tariffc
