#include "runtime/evaluate/row.h"

#include <fmt/core.h>

#include "runtime/evaluate/root.h"
#include "runtime/messages/wording.h"
#include "runtime/program/reads.h"

namespace tariffc {
namespace {

/// The named columns that an unnamed one reads, and that rest on a dated version.
std::vector<std::string> dated_names_under(const Program& program, ColumnId column) {
  const auto has_dates = [&](ColumnId root) {
    bool found = false;
    reachable(program.columns.size(), {root}, [&](ColumnId id) {
      found = found || program.columns[id].is_dated();
      return found ? std::vector<ColumnId>{} : reads_of(program, id);
    });
    return found;
  };
  std::vector<std::string> names;
  reachable(program.columns.size(), {column}, [&](ColumnId id) {
    if (program.columns[id].name.empty()) return reads_of(program, id);
    if (has_dates(id)) names.push_back(program.full_name(id));
    return std::vector<ColumnId>{};
  });
  return names;
}

}  // namespace

std::string not_in_force_cause(const Program& program, ColumnId column) {
  const std::vector<std::string> names = program.columns[column].name.empty()
                                             ? dated_names_under(program, column)
                                             : std::vector{program.full_name(column)};
  if (names.empty()) return "it reads a rule on a date when that rule is not in force";
  return fmt::format("it reads {} on a date when that is not in force", list_names(names, "or"));
}

const Value& RowEvaluator::cell(ColumnId column) {
  if (const auto found = cells_.find(column); found != cells_.end()) return found->second;
  const int32_t version = context_.schedule.version(column, epoch_);
  std::optional<Value> value = version == none ? Value{State::not_in_force} : fetch_(column);
  if (!value) value = evaluate(context_.program.columns[column].versions[version].formula);
  return cells_.emplace(column, std::move(*value)).first->second;
}

Value RowEvaluator::evaluate(NodeId id) {
  const Node& node = context_.program.nodes[id];
  if (!node.shared) return compute(node);
  if (const auto found = shared_.find(id); found != shared_.end()) return found->second;
  return shared_.emplace(id, compute(node)).first->second;
}

Value RowEvaluator::compute(const Node& node) {
  switch (node.op) {
    case Op::constant: return Value::of(node.constant);
    case Op::missing: return {};
    case Op::column: return read(node);
    case Op::fail: return complain(node);
    case Op::unknown: return Value::of(trials_.at(&node));
    case Op::root: return search(node);
    case Op::choose: {
      const Value condition = evaluate(node.operands[0]);
      return condition.is_failed() ? condition : evaluate(node.operands[condition.number != 0 ? 1 : 2]);
    }
    case Op::is_missing: {
      const Value value = evaluate(node.operands[0]);
      return value.is_failed() ? value : Value::truth(!value.is_present());
    }
    case Op::logical_not:
    case Op::negate:
    case Op::absolute:
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::divide:
    case Op::minimum:
    case Op::maximum:
    case Op::less:
    case Op::less_or_equal:
    case Op::equal:
    case Op::round:
    case Op::whole:
    case Op::date_function:
    case Op::approximate:
    case Op::search: break;
  }
  return operate(node);
}

Value RowEvaluator::read(const Node& node) {
  const Value& value = cell(node.detail);
  if (value.state != State::not_in_force) return value;
  return fail(node, Code::not_in_force, not_in_force_cause(context_.program, node.detail));
}

Value RowEvaluator::complain(const Node& node) {
  const Complaint& complaint = context_.program.complaints[node.detail];
  std::string cause = complaint.code == Code::unmet_requirement
                          ? context_.message_of(node.owner, epoch_, [&](ColumnId id) { return cell(id); })
                          : complaint.cause;
  if (node.operands[0] != none) {
    Value shown = evaluate(node.operands[0]);
    if (shown.is_failed()) return shown;
    cause.replace(cause.find("{}"), 2, context_.show_with_unit(shown, complaint.type));
  }
  return fail(node, complaint.code, std::move(cause));
}

Value RowEvaluator::search(const Node& node) {
  const Node& range = context_.program.nodes[node.operands[1]];
  const Node& unknown = context_.program.nodes[range.operands[0]];
  const std::array bounds{evaluate(unknown.operands[0]), evaluate(range.operands[1]),
                          evaluate(range.operands[2])};
  FailureId failure = no_failure;
  for (const Value& bound : bounds) failure = context_.failures.join(failure, bound.failure);
  if (failure != no_failure) return Value::failed(failure);
  const auto sign_at = [&](const Rational& trial) -> std::optional<int> {
    trials_[&unknown] = trial;
    std::erase_if(shared_,
                  [&](const auto& known) { return context_.program.nodes[known.first].unknown_depth != 0; });
    const Value value = evaluate(node.operands[0]);
    failure = value.failure;
    return value.is_failed() ? std::nullopt : std::optional(sgn(value.number));
  };
  auto result = find_root(static_cast<Search>(node.detail), sign_at, bounds[0].number, bounds[1].number,
                          bounds[2].number);
  if (failure != no_failure) return Value::failed(failure);
  if (auto* fault = std::get_if<Fault>(&result)) return fail(node, fault->code, std::move(fault->cause));
  return Value::of(std::move(std::get<Rational>(result)));
}

Value RowEvaluator::operate(const Node& node) {
  std::array<Rational, 3> operands;
  size_t count = 0;
  FailureId failure = no_failure;
  for (; count < operands.size() && node.operands[count] != none; ++count) {
    Value operand = evaluate(node.operands[count]);
    failure = context_.failures.join(failure, operand.failure);
    operands[count].swap(operand.number);
  }
  if (failure != no_failure) return Value::failed(failure);
  auto result = apply(context_.program, node, std::span(operands).first(count));
  if (auto* fault = std::get_if<Fault>(&result)) return fail(node, fault->code, std::move(fault->cause));
  return Value::of(std::move(std::get<Rational>(result)));
}

Value RowEvaluator::fail(const Node& node, Code code, std::string cause) {
  return Value::failed(context_.fail(code, node.owner, node.span, std::move(cause), frame_, row_));
}

}  // namespace tariffc
