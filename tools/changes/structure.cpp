#include "tools/changes/structure.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/program/excerpt.h"
#include "runtime/tables/context.h"
#include "tools/report/terms.h"

namespace tariffc::audit {
namespace {

/// One thing about a program.
struct Fact {
  std::string shown;
  std::string hidden;   ///< Whatever else must be the same.
  std::string written;  ///< Is shown if only `hidden` differs.
  bool matters = true;
};

std::string key_of(const Unit& unit) {
  const auto& [name, dimension, factor] = unit;
  std::string key = factor.get_str();
  for (const auto& [base, exponent] : dimension) key += fmt::format(" {}^{}", base, exponent);
  return key;
}

/// The settings of a layout, one to a line.
std::string settings_of(const Layout& layout) {
  std::string text;
  for (size_t at = 0; at < layout.text.size(); ++at) {
    const bool is_indent = layout.text[at] == ' ' && layout.text[at + 1] == ' ';
    if (is_indent) text += layout.text[at++];
    if (!is_indent) text += layout.text[at];
  }
  return text;
}

class Facts {
 public:
  Facts(Meanings& meanings, Side side)
      : meanings_(meanings), side_(side), program_(*meanings.programs[side]) {
    // The names and the sources are for messages. Formulas are made of the columns, nodes, complaints,
    // recurrences, calendars and texts, and a setting is a version. Types have the enumerations in them, and
    // the currencies are for reports.
    const auto& [name, title, zone, sources, contributors, settings, revisions, layouts, tables, columns,
                 nodes, complaints, recurrences, enumerations, calendars, units, currencies, texts] =
        program_;
    all["The time zone"] = {zone.name()};
    for (const Revision& revision : revisions) add(revision);
    for (const auto& [word, unit] : units) add(word, unit);
    for (const Layout& layout : layouts) add(layout);
    for (const Table& table : tables) {
      if (!table.name.empty()) add(table);
    }
  }

  std::map<std::string, Fact> all;

 private:
  /// What its dates do to each rule is found with that rule.
  void add(const Revision& revision) {
    all[fmt::format("Revision `{}`", revision.name)] = {
        .shown = report::describe_standing(program_, revision), .matters = false};
  }

  /// Formulas have their units worked in, but a file can name one.
  void add(const std::string& name, const Unit& unit) {
    std::vector<std::string> parts;
    for (const auto& [base, exponent] : unit.dimension)
      parts.push_back(exponent == 1 ? base : fmt::format("{}^{}", base, exponent));
    const auto could_take_it = [&](const Column& column) {
      return column.role == Role::input && column.type.kind == Kind::number &&
             (unit.dimension.empty() || std::ranges::any_of(unit.dimension, [&](const auto& base) {
                return column.type.unit.dimension.contains(base.first);
              }));
    };
    all[fmt::format("Unit `{}`", name)] = {
        .shown = std::string(trim(fmt::format("{} {}", format_decimal(unit.factor), fmt::join(parts, "*")))),
        .hidden = key_of(unit),
        .matters = std::ranges::any_of(program_.columns, could_take_it)};
  }

  void add(const Layout& layout) {
    all[fmt::format("Layout `{}`", layout.name)] = {"for " + program_.tables[layout.table].name, layout.text,
                                                    settings_of(layout)};
  }

  Fact type_of(const Column& column) const {
    const auto& [kind, unit, enumeration, optional] = column.type;
    Fact fact{report::type_name(program_, {kind, unit}), key_of(unit)};
    if (enumeration != none) {
      // Their order counts only where a key runs through them.
      std::vector<std::string> members = program_.enumerations[enumeration].members;
      if (column.role != Role::key || column.source != none || program_.tables[column.table].source == none)
        std::ranges::sort(members);
      fact.hidden += fmt::format(" {}", fmt::join(members, " "));
      fact.shown = "one of " + list_words(members, "or");
    }
    if (optional && column.role == Role::input)
      fact.shown += column.required_when.empty() ? " optional" : " required when " + column.required_when;
    if (column.fallback) {
      fact.shown += " default " + default_of(program_, column);
      if (kind != Kind::text) fact.hidden += " " + column.fallback->get_str();
    }
    return fact;
  }

  void add(ColumnId id, Fact& of_table) {
    // Versions and reductions are compared as formulas, and `type_of` takes the default and the condition.
    // The rest is for messages and warnings, or follows from the formulas.
    const Column& column = program_.columns[id];
    const auto& [name, table, role, type, span, doc, owner, source, counted, fallback, versions, reduction,
                 recurrence, is_required, is_shared_out, required_when, at_root] = column;
    const std::string full_name = meanings_.name_of(side_, id);
    if (role == Role::input) {
      all[fmt::format("Input `{}`", full_name)] = type_of(column);
    } else if (std::ranges::count(program_.identity_of(table), id) > 0) {
      const Fact fact = type_of(column);
      of_table.hidden += fmt::format(" {} {} {} {} {} {}", name, fact.shown, fact.hidden, counted.first,
                                     counted.second, meanings_.of_column(side_, source));
      of_table.written +=
          fmt::format("{} {}: {}{}\n", report::role_name(program_, id), name, fact.shown,
                      counted.first == counted.second || type.kind != Kind::number
                          ? ""
                          : fmt::format(" from {} through {}", counted.first, counted.second));
    } else if (meanings_.twin_of(side_, id) != none) {
      if (role == Role::check)
        all[fmt::format("`{}`", full_name)] = {is_required ? "a requirement" : "a check"};
      if (role == Role::rule) all[fmt::format("The type of `{}`", full_name)] = type_of(column);
    }
  }

  void add(const Table& table) {
    // The start, end, provenance and stand-in follow from the rest, and only a run has gates.
    const auto& [name, span, doc, source, timing, grain, is_sparse, is_optional, start, end, keys, times,
                 columns, derivation, other_sources, filter, opens, closes, split, provenance, stand_in,
                 keeps_periods, gates] = table;
    constexpr std::array timings{"no time", "moments", "a row every ", "spans",
                                 "rows that last until the next"};
    Fact fact{timings[static_cast<size_t>(timing)],
              fmt::format("{} {}", static_cast<int>(derivation), keeps_periods)};
    if (timing == Timing::regular) fact.shown += describe(grain);
    if (split) fact.shown += " split every " + describe(*split);
    if (is_sparse) fact.shown += ", sparse";
    std::vector<ColumnId> identity = keys;
    identity.insert(identity.end(), times.begin(), times.end());
    if (!identity.empty()) fact.shown += ", by " + list_words(program_.names_of(identity));
    if (source != none) fact.shown += ", from " + list_words(program_.source_names(table));
    if (is_optional) fact.shown += ", optional";
    for (const auto& [other, other_keys] : other_sources) {
      for (const ColumnId key : other_keys)
        fact.hidden += fmt::format(" {}", meanings_.of_column(side_, key));
    }
    std::vector<ColumnId> ordered = identity;
    std::ranges::copy_if(columns, std::back_inserter(ordered),
                         [&](ColumnId id) { return std::ranges::count(identity, id) == 0; });
    for (const ColumnId id : ordered) add(id, fact);
    for (const auto& [words, id] :
         {std::pair("where", filter), {"starts when", opens}, {"ends when", closes}}) {
      fact.hidden += fmt::format(" {}", meanings_.of_column(side_, id));
      if (id != none && (id == filter || derivation == Derivation::runs))
        fact.written += fmt::format("{} {}\n", words, one_line(program_.sources, program_.columns[id].span));
    }
    fact.written = trim(fact.written);
    if (fact.written.ends_with('\n')) fact.written.pop_back();
    all[fmt::format("Table `{}`", name)] = std::move(fact);
  }

  Meanings& meanings_;
  Side side_;
  const Program& program_;
};

}  // namespace

std::vector<Edit> compare_structure(Meanings& meanings) {
  const std::map<std::string, Fact> before = Facts(meanings, 0).all;
  const std::map<std::string, Fact> after = Facts(meanings, 1).all;
  std::vector<Edit> edits;
  for (const auto& [subject, old] : before) {
    if (!after.contains(subject)) {
      edits.push_back({subject, subject + " is gone.", {}, old.matters});
      continue;
    }
    const Fact& now = after.at(subject);
    if (now.shown == old.shown && now.hidden == old.hidden) continue;
    edits.push_back(
        {subject,
         now.shown == old.shown ? subject + " is defined differently."
                                : fmt::format("{} was: {}. It is now: {}.", subject, old.shown, now.shown),
         now.written == old.written ? std::array<std::string, 2>{} : std::array{old.written, now.written},
         old.matters || now.matters});
  }
  for (const auto& [subject, now] : after) {
    if (!before.contains(subject))
      edits.push_back(
          {subject, fmt::format("{} is new: {}.", subject, now.shown), {"", now.written}, now.matters});
  }
  return edits;
}

}  // namespace tariffc::audit
