#include "tools/audit/structure.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/tables/context.h"
#include "runtime/time/stamp.h"
#include "tools/report/terms.h"

namespace tariffc::audit {
namespace {

/// One thing about a program: how it is shown, and whatever else must be the same.
struct Fact {
  std::string shown;
  std::string hidden;

  bool operator==(const Fact&) const = default;
};
using Facts = std::map<std::string, Fact>;

Fact type_of(const Program& program, const Column& column) {
  constexpr std::array kinds{"number", "boolean", "text", "date", "timestamp", "calendar", "no value"};
  const Type& type = column.type;
  Fact fact{type.unit.name.empty() ? kinds[static_cast<size_t>(type.kind)] : type.unit.name,
            type.unit.factor.get_str()};
  for (const auto& [base, exponent] : type.unit.dimension)
    fact.hidden += fmt::format(" {}^{}", base, exponent);
  if (type.enumeration != none) {
    std::vector<std::string> members = program.enumerations[type.enumeration].members;
    std::ranges::sort(members);
    for (const std::string& member : members) fact.hidden += " " + member;
    fact.shown = "one of " + list_words(members, "or");
  }
  int places = printed_places;
  for (const Version& version : column.versions) places = std::max(places, version.places);
  if (places > printed_places) fact.shown += fmt::format(" to {} places", places);
  if (type.optional && column.role == Role::input)
    fact.shown += column.required_when.empty() ? " optional" : " required when " + column.required_when;
  if (column.fallback) {
    fact.shown += " default " + default_of(program, column);
    if (type.kind != Kind::text) fact.hidden += " " + column.fallback->get_str();
  }
  return fact;
}

Fact rows_of(Meanings& meanings, Side side, const Table& table) {
  const Program& program = *meanings.programs[side];
  constexpr std::array timings{"no time", "moments", "a row every ", "spans",
                               "rows that last until the next"};
  Fact fact{timings[static_cast<size_t>(table.timing)]};
  if (table.timing == Timing::regular) fact.shown += describe(table.grain);
  if (table.split) fact.shown += " split every " + describe(*table.split);
  if (table.is_sparse) fact.shown += ", sparse";
  std::vector<ColumnId> identity = table.keys;
  identity.insert(identity.end(), table.times.begin(), table.times.end());
  if (!identity.empty()) fact.shown += ", by " + list_words(program.names_of(identity));
  if (table.source != none) fact.shown += ", from " + list_words(program.source_names(table));
  if (table.is_optional) fact.shown += ", optional";
  fact.hidden = std::to_string(static_cast<int>(table.derivation));
  for (const ColumnId id : {table.filter, table.opens, table.closes}) {
    fact.hidden += fmt::format(" {}", meanings.of_column(side, id));
  }
  for (const OtherSource& other : table.other_sources) {
    for (const ColumnId key : other.keys) fact.hidden += fmt::format(" {}", meanings.of_column(side, key));
  }
  for (const ColumnId key : identity) {
    const Column& column = program.columns[key];
    const Fact type = type_of(program, column);
    fact.hidden +=
        fmt::format(" {} {} {} {}", type.shown, type.hidden, column.counted.first, column.counted.second);
  }
  return fact;
}

Fact settings_of(const Program& program, const Layout& layout) {
  return {"for " + program.tables[layout.table].name, layout.text};
}

Facts facts_of(Meanings& meanings, Side side) {
  const Program& program = *meanings.programs[side];
  Facts facts{{"The time zone", {program.zone.name()}}};
  for (const Layout& layout : program.layouts)
    facts[fmt::format("Layout `{}`", layout.name)] = settings_of(program, layout);
  for (const Table& table : program.tables) {
    if (table.name.empty()) continue;
    facts[fmt::format("Table `{}`", table.name)] = rows_of(meanings, side, table);
    for (const ColumnId id : table.columns) {
      const Column& column = program.columns[id];
      const std::string name = meanings.name_of(side, id);
      if (column.role == Role::input) facts[fmt::format("Input `{}`", name)] = type_of(program, column);
      if (column.role == Role::check && meanings.twin_of(side, id) != none)
        facts[fmt::format("`{}`", name)] = {column.is_required ? "a requirement" : "a check"};
      if (column.role == Role::rule && meanings.twin_of(side, id) != none)
        facts[fmt::format("The type of `{}`", name)] = type_of(program, column);
    }
  }
  return facts;
}

}  // namespace

std::vector<std::string> compare_structure(Meanings& meanings) {
  const Facts before = facts_of(meanings, 0);
  const Facts after = facts_of(meanings, 1);
  std::vector<std::string> sentences;
  for (const auto& [subject, fact] : before) {
    const auto now = after.find(subject);
    if (now == after.end()) {
      sentences.push_back(subject + " is gone.");
    } else if (now->second != fact) {
      sentences.push_back(now->second.shown == fact.shown ? subject + " is defined differently."
                                                          : fmt::format("{} was: {}. It is now: {}.", subject,
                                                                        fact.shown, now->second.shown));
    }
  }
  for (const auto& [subject, fact] : after) {
    if (!before.contains(subject)) sentences.push_back(fmt::format("{} is new: {}.", subject, fact.shown));
  }
  return sentences;
}

}  // namespace tariffc::audit
