#include "compiler/plan/periods.h"

#include <algorithm>

#include "runtime/program/date_functions.h"

namespace tariffc {

bool PeriodProofs::hold(TableId id) const {
  const Table& table = program_.tables[id];
  return table.timing == Timing::instants ||
         (table.timing == Timing::regular && table.grain.fits_in(period_)) ||
         (table.timing == Timing::spans && std::ranges::any_of(made_, [&](TableId each) {
            return program_.tables[each].source == id && hold(each);
          }));
}

bool PeriodProofs::confine(const Column& column) const {
  const Reduction& reduction = column.reduction;
  for (size_t i = 0; i < reduction.probe.size(); ++i) {
    if (is_within(reduction.probe[i]) && is_within(reduction.partition[i])) return true;
  }
  if (reduction.until != none || !hold(program_.columns[reduction.argument].table)) return false;
  if (reduction.instant != none) return is_within(reduction.instant);
  return reduction.extent == Extent::overlapping && hold(column.table);
}

bool PeriodProofs::is_within(ColumnId id) const {
  const Column& column = program_.columns[id];
  if (column.role == Role::start) return true;
  if (column.role == Role::reduction && column.reduction.extent == Extent::one && column.recurrence == none)
    return confine(column) && is_within(column.reduction.argument);
  if (!column.has_formula() || column.is_dated() || column.recurrence != none) return false;
  return column.versions.size() == 1 && column.versions[0].formula != none &&
         is_within(program_.nodes[column.versions[0].formula]);
}

bool PeriodProofs::is_within(const Node& node) const {
  if (node.op == Op::column) return is_within(node.detail);
  if (node.op != Op::date_function || !is_within(program_.nodes[node.operands[0]])) return false;
  const auto constant = [&](size_t index) {
    const Node& operand = program_.nodes[node.operands[index]];
    return operand.op == Op::constant ? to_int64(operand.constant) : std::nullopt;
  };
  const std::string_view name = date_functions()[node.detail].name;
  if (name == "date_of") return period_.is_whole_days();
  if (name == "local_time") return constant(1) == 0;
  if (name != " period start") return false;
  const auto length = constant(1);
  const auto offset = constant(2);
  return length && offset && grain_of(*length, *offset).fits_in(period_);
}

}  // namespace tariffc
