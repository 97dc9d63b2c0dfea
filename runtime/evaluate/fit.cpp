#include "runtime/evaluate/fit.h"

#include <fmt/core.h>

#include <cmath>

#include "runtime/messages/wording.h"
#include "runtime/numbers/approximate.h"
#include "runtime/numbers/decimal.h"
#include "runtime/numbers/least_squares.h"

namespace tariffc {
namespace {

/// The operations that lie between the unknowns and the residual, each after its operands.
class Tape {
 public:
  Tape(const Program& program, NodeId residual, size_t unknowns) : program_(program), unknowns_(unknowns) {
    record(residual);
    values_.resize(entries_.size());
    slopes_.resize(entries_.size() * unknowns);
  }

  std::vector<NodeId> leaves;

  /// Carries the slopes forward along with the values.
  double run(const double* leaf_values, std::span<const double> unknowns, std::span<double> slopes) {
    for (size_t at = 0; at < entries_.size(); ++at) {
      const Entry& entry = entries_[at];
      double* slope = &slopes_[at * unknowns_];
      if (entry.node == nullptr || entry.node->op == Op::unknown) {
        values_[at] = entry.node == nullptr ? leaf_values[entry.operands[0]] : unknowns[entry.node->detail];
        if (entry.node != nullptr) slope[entry.node->detail] = 1;
        continue;
      }
      auto [first, second, third] = entry.operands;
      if (entry.node->op == Op::choose) first = second = values_[first] != 0 ? second : third;
      const Local local = differentiate(*entry.node, values_[first], values_[second]);
      values_[at] = local.value;
      const auto chain = [](double outer, double inner) { return inner == 0 ? 0 : outer * inner; };
      for (size_t i = 0; i < unknowns_; ++i) {
        slope[i] = chain(local.in_first, slopes_[(first * unknowns_) + i]) +
                   chain(local.in_second, slopes_[(second * unknowns_) + i]);
      }
    }
    std::copy(slopes_.end() - std::ssize(slopes), slopes_.end(), slopes.begin());
    return values_.back();
  }

 private:
  struct Entry {
    const Node* node;  ///< Null for a leaf, whose number is then the first operand.
    std::array<size_t, 3> operands{};
  };

  struct Local {
    double value;
    double in_first = 0;
    double in_second = 0;
  };

  size_t record(NodeId id) {
    if (const auto found = positions_.find(id); found != positions_.end()) return found->second;
    const Node& node = program_.nodes[id];
    Entry entry{node.unknown_depth == 0 ? nullptr : &node, {leaves.size()}};
    if (entry.node == nullptr) leaves.push_back(id);
    for (size_t i = 0; entry.node != nullptr && node.op != Op::unknown && i < entry.operands.size(); ++i) {
      entry.operands[i] = node.operands[i] == none ? entry.operands[0] : record(node.operands[i]);
    }
    entries_.push_back(entry);
    return positions_[id] = entries_.size() - 1;
  }

  static Local differentiate(const Node& node, double a, double b) {
    switch (node.op) {
      case Op::choose: return {a, 1};
      case Op::logical_not: return {a == 0 ? 1.0 : 0.0};
      case Op::less: return {a < b ? 1.0 : 0.0};
      case Op::less_or_equal: return {a <= b ? 1.0 : 0.0};
      case Op::equal: return {a == b ? 1.0 : 0.0};
      case Op::negate: return {-a, -1};
      case Op::absolute: return {std::abs(a), a < 0 ? -1.0 : 1.0};
      case Op::add: return {a + b, 1, 1};
      case Op::subtract: return {a - b, 1, -1};
      case Op::multiply: return {a * b, b, a};
      case Op::divide: return {a / b, 1 / b, -a / (b * b)};
      case Op::minimum: return b < a ? Local{b, 0, 1} : Local{a, 1};
      case Op::maximum: return a < b ? Local{b, 0, 1} : Local{a, 1};
      case Op::constant:
      case Op::missing:
      case Op::column:
      case Op::fail:
      case Op::is_missing:
      case Op::round:
      case Op::whole:
      case Op::date_function:
      case Op::approximate:
      case Op::unknown:
      case Op::search:
      case Op::root: break;
    }
    if (node.op != Op::approximate) return {NAN};
    const auto function = static_cast<Approximation>(node.detail);
    const double value = approximate(function, a, b);
    switch (function) {
      case Approximation::sqrt: return {value, 0.5 / value};
      case Approximation::exp: return {value, value};
      case Approximation::ln: return {value, 1 / a};
      case Approximation::power: break;
    }
    return {value, b * approximate(function, a, b - 1),
            a == 0 ? 0 : value * approximate(Approximation::ln, a, 0)};
  }

  const Program& program_;
  size_t unknowns_;
  std::vector<Entry> entries_;
  std::unordered_map<NodeId, size_t> positions_;
  std::vector<double> values_;
  std::vector<double> slopes_;
};

std::vector<Value> solve(Context& context, ColumnId id, const Frame& outer, size_t row, size_t pairs,
                         const std::function<RowEvaluator(size_t)>& pair_at) {
  const Program& program = context.program;
  const Column& column = program.columns[id];
  const std::vector<NodeId>& unknown_nodes = column.reduction.unknowns;
  const Node& filtered = program.nodes[program.columns[column.reduction.argument].versions[0].formula];
  Tape tape(program, filtered.operands[1], unknown_nodes.size());

  FailureId failure = no_failure;
  std::vector<double> leaves;
  std::vector<double> unknowns;
  size_t rows = 0;
  for (size_t pair = 0; pair < pairs; ++pair) {
    RowEvaluator evaluator = pair_at(pair);
    const auto number = [&](NodeId node) {
      const Value value = evaluator.evaluate(node);
      failure = context.failures.join(failure, value.failure);
      return value.number.get_d();
    };
    if (number(filtered.operands[0]) == 0) continue;
    for (const NodeId leaf : tape.leaves) leaves.push_back(number(leaf));
    for (size_t i = 0; rows == 0 && i < unknown_nodes.size(); ++i)
      unknowns.push_back(number(program.nodes[unknown_nodes[i]].operands[0]));
    ++rows;
  }
  const auto fail = [&](std::string cause) {
    failure = context.fail(Code::no_solution, id, column.span, std::move(cause), outer, row);
  };
  if (failure == no_failure && rows < unknown_nodes.size()) {
    fail(fmt::format("the fit has {}, too few for {}", counted(rows, "row"),
                     counted(unknown_nodes.size(), "unknown")));
  }
  if (failure == no_failure) {
    const Fitted fitted = least_squares(
        rows,
        [&](size_t at, auto values, auto slopes) {
          return tape.run(leaves.data() + (at * tape.leaves.size()), values, slopes);
        },
        unknowns);
    if (fitted == Fitted::gave_up)
      fail(fmt::format("the fit did not converge in {} steps; try other starting values",
                       most_fit_evaluations));
    if (fitted == Fitted::not_finite)
      fail(
          "the fit's model overflows or has no value; scale its inputs to be near 1, or try other starting "
          "values");
  }
  std::vector<Value> results(unknown_nodes.size(), Value::failed(failure));
  for (size_t i = 0; failure == no_failure && i < results.size(); ++i) {
    results[i] = Value::of(parse_decimal(fmt::format("{:.14e}", unknowns[i])).value_or(Decimal{}).value());
  }
  return results;
}

}  // namespace

Value fit(Context& context, ColumnId column, const Frame& outer, size_t row, size_t pairs,
          const std::function<RowEvaluator(size_t)>& pair_at) {
  const Reduction& reduction = context.program.columns[column].reduction;
  const int64_t* starts = outer.integers(context.program.tables[outer.table].start);
  const auto key = std::tuple(reduction.argument, outer.origins[row], starts == nullptr ? 0 : starts[row]);
  std::unique_lock lock(context.fits.mutex);
  if (!context.fits.solved.contains(key)) {
    lock.unlock();  // One fit may rest on another.
    // The first unknown takes the blame for a failure, whichever is asked for first.
    std::vector<Value> results =
        solve(context, column - static_cast<ColumnId>(reduction.from), outer, row, pairs, pair_at);
    lock.lock();
    context.fits.solved.emplace(key, std::move(results));
  }
  return context.fits.solved.at(key)[static_cast<size_t>(reduction.from)];
}

}  // namespace tariffc
