#include "compiler/check/check.h"

#include "compiler/check/calendars.h"
#include "compiler/check/calls.h"
#include "compiler/check/conditions.h"
#include "compiler/check/curves.h"
#include "compiler/check/cycles.h"
#include "compiler/check/definitions.h"
#include "compiler/check/examples.h"
#include "compiler/check/force.h"
#include "compiler/check/outside_period.h"
#include "compiler/check/places.h"
#include "compiler/check/tables.h"
#include "compiler/check/unknowns.h"

namespace tariffc {
namespace {

using namespace checking;

template <class Meaning>
void add_name(Checker& checker, Names<Meaning>& names, const Word& name,
              std::type_identity_t<Meaning> meaning) {
  if (const auto* taken = names.add(name, checker.in_library(name.span), std::move(meaning)))
    checker.report_duplicate(name, taken->span);
}

void declare_enumeration(Checker& checker, const syntax::Enumeration& syntax) {
  add_name(checker, checker.enumerations, syntax.name,
           static_cast<int32_t>(checker.program.enumerations.size()));
  Enumeration& enumeration = checker.program.enumerations.emplace_back(Enumeration{syntax.name.text});
  Names<bool> members;
  for (const Word& member : syntax.members) {
    add_name(checker, members, member, true);
    enumeration.members.push_back(member.text);
  }
}

void declare_names(Checker& checker) {
  const syntax::Tree& tree = checker.tree;
  for (const syntax::Unit& each : tree.units) add_name(checker, checker.units, each.name, {&each});
  for (const syntax::Enumeration& each : tree.enumerations) declare_enumeration(checker, each);
  for (const syntax::Function& each : tree.functions) add_name(checker, checker.functions, each.name, &each);
  for (const syntax::Calendar& each : tree.calendars)
    add_name(checker, checker.calendars, each.name, {&each});
  for (const syntax::Curve& each : tree.curves) {
    add_name(checker, checker.curves,
             {(each.table.empty() ? "" : each.table.text + ".") + each.name.text, each.name.span}, &each);
    const auto* function = checker.functions.find(each.name.text, {});
    if (function != nullptr && !checker.in_library((*function)->name.span))
      checker.report_duplicate(each.name, (*function)->name.span);
  }
  for (const syntax::Definition& each : tree.definitions) {
    if (each.table.empty() && !checker.attempt([&] { declare(checker, each, none); }))
      checker.broken.insert(each.name.text);
  }
  declare_tables(checker);
}

/// What is only inlined or looked up is checked here too, so that an unused mistake still shows.
/// The library's own are left to its own examples.
template <class Declaration, class Check>
void check_own(Checker& checker, const std::vector<Declaration>& declarations, Check check) {
  for (const Declaration& each : declarations) {
    if (!checker.in_library(each.name.span) && !checker.attempt([&] { check(checker, each); }))
      checker.broken.insert(each.name.text);
  }
}

/// An example of a base that amendments have left without a meaning is no mistake in this pack.
void add_example(Checker& checker, const syntax::Example& example) {
  Pack& pack = checker.pack;
  const bool is_own = checker.program.sources[example.title.span.file].is_own();
  const auto known = std::ssize(pack.diagnostics);
  checker.attempt(
      [&] { (is_own ? pack.examples : pack.base_examples).push_back(check_example(checker, example)); });
  const Diagnostics causes(pack.diagnostics.begin() + known, pack.diagnostics.end());
  if (is_own || !has_errors(causes)) return;
  pack.void_examples.emplace_back(Example{example.title.text, {}, example.title.span}, causes);
  pack.diagnostics.erase(pack.diagnostics.begin() + known, pack.diagnostics.end());
}

/// What an amendment reads as `unamended` is a column for it alone.
void hide_unamended(Program& program) {
  for (Table& table : program.tables)
    std::erase_if(table.columns, [&](ColumnId id) { return program.columns[id].is_unamended(); });
}

void check_all(Checker& checker) {
  const syntax::Tree& tree = checker.tree;
  declare_names(checker);
  check_own(checker, tree.units, [](Checker& it, const syntax::Unit& unit) { resolve_unit(it, unit.name); });
  check_own(checker, tree.functions, check_function);
  check_own(checker, tree.curves, check_curve);
  check_own(checker, tree.calendars, [](Checker& it, const syntax::Calendar& calendar) {
    build_calendar(it, *it.calendars.find(calendar.name.text, {}));
  });
  for (const auto& entry : checker.definitions) checker.attempt([&] { define(checker, entry.first); });
  for (const syntax::Fit& each : tree.fits) checker.attempt([&] { define_fit(checker, each); });
  for (const syntax::Example& each : tree.examples) add_example(checker, each);
  checker.attempt([&] { check_cycles(checker); });
  if (has_errors(checker.pack.diagnostics)) return;
  for (const syntax::Unit& each : tree.units) {
    checker.program.units[each.name.text] = resolve_unit(checker, {each.name.text});
    if (each.measures.text == "money") checker.program.currencies.push_back(each.name.text);
  }
  hide_unamended(checker.program);
  check_force(checker);
  assign_places(checker);
  assign_conditions(checker);
  warn_of_times_outside_periods(checker);
}

}  // namespace

void check(const syntax::Tree& tree, Pack& pack) {
  Checker checker(tree, pack);
  try {
    check_all(checker);
  } catch (Refusal& refusal) {
    pack.diagnostics.push_back(std::move(refusal.diagnostics.front()));
  }
}

}  // namespace tariffc
