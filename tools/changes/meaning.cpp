#include "tools/changes/meaning.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/program/reads.h"

namespace tariffc::audit {
namespace {

std::string key_of(const std::optional<Grain>& grain) {
  if (!grain) return "-";
  const auto& [seconds, months, offset] = *grain;
  return fmt::format("{}/{}/{}", seconds, months, offset);
}

}  // namespace

Meanings::Meanings(const std::array<const Program*, 2>& both) : programs(both) {
  for (Side side = 0; side < 2; ++side) {
    for (ColumnId id = 0; id < std::ssize(programs[side]->columns); ++id) {
      if (!programs[side]->columns[id].name.empty()) named_[side].emplace(name_of(side, id), id);
    }
  }
}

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
  const auto found = named_[1 - side].find(name_of(side, id));
  const bool is_twin = found != named_[1 - side].end() &&
                       programs[1 - side]->columns[found->second].role == programs[side]->columns[id].role;
  return is_twin ? found->second : none;
}

void Meanings::rename(ColumnId old_column, ColumnId new_column) {
  named_[0].erase(name_of(0, old_column));
  renamed_[old_column] = new_column;
  named_[0][name_of(1, new_column)] = old_column;
  nodes_ = {};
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
  // The span and the owner are for messages. The two flags follow from the rest.
  const auto& [op, operands, detail, constant, span, owner, optional, shared, unknown_depth] = node;
  if (op == Op::column) return nodes_[side][id] = of_column(side, detail);
  std::string key = op == Op::constant
                        ? of_constant(side, node).get_str()
                        : fmt::format("op {} {}", static_cast<int>(op), op == Op::fail ? 0 : detail);
  if (op == Op::unknown) key += fmt::format(" depth {}", unknown_depth);
  for (const NodeId operand : operands) key += fmt::format(" {}", of_node(side, operand));
  return nodes_[side][id] = number(key);
}

int64_t Meanings::of_reach(Side side, const Column& column) {
  // `expects`, `allows` and `condition` are for warnings. The argument has the captures in it, and `rolls_up`
  // follows from the tables.
  const auto& [fold, argument, partition, probe, order, extent, instant, until, takes_parts, from, to, span,
               matches_time, period, narrowing, expects, asks, allows, condition, refuses_gaps, is_neighbour,
               rolls_up, captures, picks, unknowns] = column.reduction;
  const Program& program = *programs[side];
  std::string key = fmt::format("reach {} {} {} {} {} {} {} {} {} {} {} {} {} {} {}",
                                program.tables[program.columns[argument].table].name, static_cast<int>(fold),
                                static_cast<int>(extent), of_column(side, instant), of_column(side, until),
                                takes_parts, from, to, key_of(span), matches_time, key_of(period), narrowing,
                                static_cast<int>(asks), refuses_gaps, is_neighbour);
  for (const auto& [is, count] : picks)
    key += fmt::format(" pick {} {}", static_cast<int>(is), of_column(side, count));
  for (size_t i = 0; i < probe.size(); ++i)
    key += fmt::format(" {}={}", of_column(side, partition[i]), of_column(side, probe[i]));
  for (const auto& [by, descending] : order) key += fmt::format(" by {} {}", of_column(side, by), descending);
  for (const NodeId unknown : unknowns) key += fmt::format(" for {}", of_node(side, unknown));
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

int64_t Meanings::of_version(Side side, const Version& version) {
  // `of_dates` takes the revision, the date and the layer. The citation and the places are compared on their
  // own, and the rest is for messages.
  const auto& [revision, date, formula, citation, span, places, message, text, mentions, layer] = version;
  std::string key = fmt::format("version {}", of_node(side, formula));
  for (const auto& [words, value] : message) {
    if (value != none) key += fmt::format(" {}", of_column(side, value));
  }
  return number(key);
}

int64_t Meanings::of_dates(Side side, ColumnId id) {
  const Program& program = *programs[side];
  std::string key = "dates";
  for (const Version& version : program.columns[id].versions) {
    key += fmt::format(" ({} {} {})", version.layer, version.is_dated(), version.formula == none);
    if (version.revision == none) {
      key += fmt::format(" {} {}", version.date.value_or(first_date), first_date);
      continue;
    }
    // The title, the review date and the assumption are for messages.
    const auto& [name, span, title, effective, issued, review_by, assumed, proposed, builds_on] =
        program.revisions[version.revision];
    if (!proposed) {
      key += fmt::format(" {} {}", effective.value_or(first_date), issued.value_or(first_date));
      continue;
    }
    // Each proposal that takes this one up, and how directly.
    std::set<std::string> takers;
    for (int32_t taker = 0; taker < std::ssize(program.revisions); ++taker) {
      std::string chain;
      int32_t link = taker;
      for (; link != none && link != version.revision; link = program.revisions[link].builds_on)
        chain += program.revisions[link].name + ">";
      if (link != none) takers.insert(chain + name);
    }
    key += fmt::format(" {} {}", fmt::join(takers, ","), issued.value_or(first_date));
  }
  return number(key);
}

std::set<std::string> Meanings::basis_of(Side side, ColumnId id) const {
  const Program& program = *programs[side];
  std::set<std::string> names;
  reachable(program.columns.size(), {id}, [&](ColumnId each) {
    const Column& column = program.columns[each];
    if (each != id && column.is_dated()) names.insert(name_of(side, each));
    const bool follows = column.versions.empty() || !column.versions[0].is_dated();
    return follows && column.role != Role::key ? reads_of(program, each, 0) : std::vector<ColumnId>{};
  });
  return names;
}

}  // namespace tariffc::audit
