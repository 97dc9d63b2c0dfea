#include "tools/audit/meaning.h"

#include <fmt/core.h>

namespace tariffc::audit {

std::string Meanings::name_of(Side side, ColumnId id) const {
  if (side == 0 && renamed_.contains(id)) return name_of(1, renamed_.at(id));
  const Program& program = *programs[side];
  const Column& column = program.columns[id];
  if (column.role == Role::start || column.role == Role::end) {
    return program.tables[column.table].name + (column.role == Role::start ? " start" : " end");
  }
  const bool in_library = column.span.known() && program.sources[column.span.file].in_library;
  return (in_library ? "library " : "") + program.full_name(id);
}

ColumnId Meanings::twin_of(Side side, ColumnId id) const {
  const Program& other = *programs[1 - side];
  const std::string name = name_of(side, id);
  const Column& column = programs[side]->columns[id];
  for (ColumnId each = 0; each < std::ssize(other.columns); ++each) {
    const Column& candidate = other.columns[each];
    if (candidate.role == column.role && !candidate.name.empty() &&
        (!renamed_.empty() || candidate.name == column.name) && name_of(1 - side, each) == name) {
      return each;
    }
  }
  return none;
}

void Meanings::rename(ColumnId old_column, ColumnId new_column) {
  renamed_[old_column] = new_column;
  nodes_[0].clear();
}

std::optional<std::string> Meanings::text_numbered(int64_t wanted) const {
  for (const auto& [key, value] : numbers_) {
    if (value == wanted && key.starts_with("text ")) return key.substr(5);
  }
  return std::nullopt;
}

Rational Meanings::of_constant(Side side, const Node& node) {
  const auto kind = static_cast<Kind>(node.detail);
  const size_t index = node.constant.get_num().get_ui();
  if (kind == Kind::text && index < programs[side]->texts.size())
    return of_text(programs[side]->texts[index]);
  if (kind != Kind::calendar) return node.constant;
  const Calendar& calendar = programs[side]->calendars[index];
  const std::vector<Calendar>& old_ones = programs[0]->calendars;
  const auto same = std::ranges::find(old_ones, calendar);
  return same != old_ones.end() ? same - old_ones.begin()
                                : std::ssize(old_ones) + static_cast<int64_t>(index);
}

int64_t Meanings::of_node(Side side, NodeId id) {
  if (id == none) return -1;
  if (const auto known = nodes_[side].find(id); known != nodes_[side].end()) return known->second;
  const Node& node = programs[side]->nodes[id];
  if (node.op == Op::column) return nodes_[side][id] = of_column(side, node.detail);
  std::string key = node.op == Op::constant ? of_constant(side, node).get_str()
                                            : fmt::format("op {} {}", static_cast<int>(node.op),
                                                          node.op == Op::fail ? 0 : node.detail);
  if (node.op == Op::unknown) key += fmt::format(" depth {}", node.unknown_depth);
  for (const NodeId operand : node.operands) key += fmt::format(" {}", of_node(side, operand));
  return nodes_[side][id] = number(key);
}

int64_t Meanings::of_reach(Side side, const Column& column) {
  const Reduction& it = column.reduction;
  const Program& program = *programs[side];
  std::string key = fmt::format(
      "reach {} {} {} {} {} {} {} {} {} {} {}", program.tables[program.columns[it.argument].table].name,
      static_cast<int>(it.fold), static_cast<int>(it.extent), of_column(side, it.instant), it.from, it.to,
      it.span.seconds, it.span.months, it.refuses_gaps, it.is_neighbour, of_column(side, it.until));
  if (it.takes_parts) key += " in part";
  for (const Pick& pick : it.picks)
    key += fmt::format(" pick {} {}", static_cast<int>(pick.is), of_column(side, pick.count));
  for (size_t i = 0; i < it.probe.size(); ++i)
    key += fmt::format(" {}={}", of_column(side, it.partition[i]), of_column(side, it.probe[i]));
  for (const SortKey& each : it.order)
    key += fmt::format(" by {} {}", of_column(side, each.column), each.descending);
  return number(key);
}

int64_t Meanings::of_column(Side side, ColumnId id) {
  if (id == none) return -1;
  const Column& column = programs[side]->columns[id];
  if (column.role == Role::reduction)
    return number(
        fmt::format("fold {} {}", of_reach(side, column), of_column(side, column.reduction.argument)));
  if (column.role == Role::capture || (column.role == Role::key && column.name.empty())) {
    return number(fmt::format("outer {}", of_column(side, column.source)));
  }
  const bool stands_for_formula =
      column.role == Role::step ||
      (column.is_unamended() && !column.is_dated() && twin_of(side, id) == none) ||
      (column.role == Role::parameter && !column.is_dated() && twin_of(side, id) == none);
  return stands_for_formula ? of_node(side, column.versions[0].formula)
                            : number("column " + name_of(side, id));
}

int64_t Meanings::of_version(Side side, const Version& version) { return of_node(side, version.formula); }

}  // namespace tariffc::audit
