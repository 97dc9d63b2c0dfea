#include "tools/audit/amounts.h"

#include <algorithm>

#include "runtime/program/reads.h"

namespace tariffc::audit {

bool is_amount(const Column& column) {
  const Dimension& dimension = column.type.unit.dimension;
  return !dimension.empty() &&
         std::ranges::all_of(dimension, [](const auto& base) { return base.second > 0; });
}

std::vector<bool> columns_behind(const Program& program, ColumnId column) {
  return reachable(program.columns.size(), dependencies_of(program, column),
                   [&](ColumnId id) { return dependencies_of(program, id); });
}

std::vector<ColumnId> bottom_lines(const Program& program, std::vector<ColumnId> columns) {
  const auto prefer = [&](const auto& is_wanted) {
    if (std::ranges::any_of(columns, is_wanted)) std::erase_if(columns, std::not_fn(is_wanted));
  };
  prefer([&](ColumnId id) { return program.is_money(id); });
  prefer([&](ColumnId id) { return is_amount(program.columns[id]); });
  std::map<ColumnId, std::vector<bool>> behind;
  for (const ColumnId id : columns) behind[id] = columns_behind(program, id);
  std::erase_if(columns, [&](ColumnId id) {
    return std::ranges::any_of(
        behind, [&](const auto& other) { return other.second[id] && !behind[id][other.first]; });
  });
  return columns;
}

std::vector<ColumnId> nearest_behind(const Program& program, const std::vector<ColumnId>& totals,
                                     const std::vector<ColumnId>& columns) {
  std::vector<ColumnId> found;
  reachable(program.columns.size(), totals, [&](ColumnId id) {
    if (std::ranges::count(columns, id) == 0) return dependencies_of(program, id);
    found.push_back(id);
    return std::vector<ColumnId>{};
  });
  make_set(found);
  return found;
}

}  // namespace tariffc::audit
