#include "compiler/check/units.h"

#include <fmt/core.h>

#include "compiler/check/constants.h"
#include "compiler/check/expressions.h"
#include "runtime/messages/wording.h"
#include "runtime/program/currencies.h"

namespace tariffc::checking {
namespace {

const std::map<std::string, Kind>& kind_names() {
  static const std::map<std::string, Kind> names{
      {"number", Kind::number}, {"boolean", Kind::boolean},     {"text", Kind::text},
      {"date", Kind::date},     {"timestamp", Kind::timestamp}, {"calendar", Kind::calendar}};
  return names;
}

const Unit& settle(Checker& checker, DeclaredUnit& declared) {
  const syntax::Unit& syntax = *declared.syntax;
  checker.once(declared.progress, syntax.name, [&] {
    declared.unit = {syntax.name.text, {{syntax.name.text, 1}}};
    if (!syntax.value) return;
    const Scope scope(checker);
    const Term size = require_kind(scope, check_expression(scope, *syntax.value), Kind::number, "a unit");
    declared.unit = {syntax.name.text, size.type.unit.dimension,
                     require_constant(scope, size, "the size of a unit")};
    if (declared.unit.factor <= 0)
      checker.reject(error(Code::unknown_unit, "a unit must be more than zero").at(size.span));
  });
  return declared.unit;
}

[[noreturn]] void reject_unit(Checker& checker, const Word& whole, const Word& name, size_t at) {
  if (checker.broken.contains(name.text)) throw Abandon{};
  std::vector<std::string> names;
  checker.units.list(names);
  if (name.text == whole.text) {
    checker.enumerations.list(names);
    for (const auto& [word, kind] : kind_names()) names.push_back(word);
  }
  // `MWH` is one edit from `MW` and from `MWh`; a plural is one from its singular.
  static const std::map<std::string, std::string> other_words{{"minute", "min"},
                                                              {"minutes", "min"},
                                                              {"second", "s"},
                                                              {"seconds", "s"},
                                                              {"sec", "s"},
                                                              {"hr", "h"},
                                                              {"hrs", "h"},
                                                              {"mo", "month"},
                                                              {"yr", "year"},
                                                              {"percent", "%"},
                                                              {"dollar", "$"},
                                                              {"dollars", "$"},
                                                              {"string", "text"},
                                                              {"int", "number"},
                                                              {"integer", "number"},
                                                              {"float", "number"},
                                                              {"decimal", "number"},
                                                              {"bool", "boolean"},
                                                              {"datetime", "timestamp"}};
  const bool is_currency = !currency_sign_of(name.text).empty();
  const std::string word(other_words.contains(name.text) ? other_words.at(name.text)
                                                         : sign_of_code(name.text));
  const std::string near = is_currency ? "" : did_you_mean(name.text, names);
  const bool is_value = checker.parameters.find(name.text, checker.home_of(name.span)) != nullptr ||
                        std::ranges::count(checker.program.columns, name.text, &Column::name) > 0;
  const std::string declare =
      fmt::format("a pack can declare it, with `unit {}{}`", name.text, is_currency ? ": money" : "");
  const std::string advice =
      !word.empty() ? fmt::format("write `{}`", word)
      : is_value && at > 0
          ? fmt::format("if `{}` is a value, put spaces around the `{}`", name.text, whole.text[at - 1])
      : near.empty() ? declare
                     : near + " If not, " + declare;
  checker.reject(
      error(Code::unknown_unit, fmt::format("there is no unit `{}`", name.text)).at(name.span).note(advice));
}

/// The declared unit of size 1 that has `dimension`.
const syntax::Unit* unit_measuring(Checker& checker, const Dimension& dimension) {
  for (const syntax::Unit& syntax : checker.tree.units) {
    DeclaredUnit& declared = *checker.units.find(syntax.name.text, {checker.in_library(syntax.name.span)});
    if (declared.progress == Progress::under_way || !checker.attempt([&] { settle(checker, declared); }))
      continue;
    if (declared.unit.dimension == dimension && declared.unit.factor == 1) return &syntax;
  }
  return nullptr;
}

std::string spell_product(Checker& checker, const Dimension& dimension) {
  if (const syntax::Unit* unit = unit_measuring(checker, dimension)) return unit->name.text;
  std::string text;
  for (const auto& [base, exponent] : dimension) {
    text += (text.empty() ? "" : "-") + base.substr(0, base.find('\'')) +
            (exponent == 1 ? "" : fmt::format("^{}", exponent));
  }
  return text;
}

}  // namespace

Dimension combine(Dimension a, const Dimension& b, int exponent) {
  constexpr int64_t largest = 1'000'000;
  for (const auto& [base, power] : b) {
    a[base] = static_cast<int>(std::clamp(a[base] + (int64_t{power} * exponent), -largest, largest));
  }
  std::erase_if(a, [](const auto& entry) { return entry.second == 0; });
  return a;
}

Unit resolve_unit(Checker& checker, const Word& name, const UnitVariables& variables) {
  const std::string& text = name.text;
  Unit unit{text};
  int sign = 1;
  for (size_t at = 0; at < text.size();) {
    const size_t end = std::min(text.find_first_of("/*-", at), text.size());
    const size_t caret = std::min(text.find('^', at), end);
    // Spans are counted back from the end, since the `$` of `$5/MW` stands before the figure.
    const auto place = [&](size_t offset) {
      return static_cast<uint32_t>(name.span.end - std::min<size_t>(name.span.end, text.size() - offset));
    };
    const Word part{text.substr(at, caret - at), {name.span.file, place(at), place(caret)}};
    const bool has_power = caret < end;
    if (has_power && (end - caret != 2 || text[caret + 1] == '0')) {
      checker.reject(error(Code::unknown_unit, "the power of a unit is a digit from 1 to 9").at(name.span));
    }
    const int exponent = sign * (has_power ? text[caret + 1] - '0' : 1);
    if (const auto variable = variables.find(part.text); variable != variables.end()) {
      unit = {{}, combine(unit.dimension, variable->second, exponent), unit.factor};
    } else if (DeclaredUnit* declared = checker.units.find(part.text, {checker.in_library(name.span)})) {
      checker.note_use(part.span, declared->syntax->name.span);
      const Unit& known = settle(checker, *declared);
      unit = {unit.name, combine(unit.dimension, known.dimension, exponent),
              unit.factor * power(known.factor, exponent)};
    } else if (part.text != "1") {
      reject_unit(checker, name, part, at);
    }
    if (end < text.size() && text[end] == '/') sign = -1;
    at = end + 1;
  }
  return unit;
}

Type resolve_type(Checker& checker, const syntax::TypeName& name, const UnitVariables& variables) {
  Type type;
  if (const auto kind = kind_names().find(name.word.text); kind != kind_names().end()) {
    type.kind = kind->second;
  } else if (const int32_t* enumeration =
                 checker.enumerations.find(name.word.text, checker.home_of(name.word.span))) {
    checker.note_use(name.word.span, checker.tree.enumerations[*enumeration].name.span);
    type = {Kind::text, {}, *enumeration};
  } else {
    type = {Kind::number, resolve_unit(checker, name.word, variables)};
  }
  type.optional = name.optional;
  return type;
}

Type of_kind(Kind kind) { return {kind}; }
Type number_of(Dimension dimension) { return {Kind::number, {{}, std::move(dimension)}}; }
Type hours() { return {Kind::number, {"h", {{"h", 1}}}}; }
bool is_time(const Type& type) {
  return type.kind == Kind::number && type.unit.dimension == Dimension{{"h", 1}};
}
bool is_months(const Type& type) {
  return type.kind == Kind::number && type.unit.dimension == Dimension{{"month", 1}};
}

std::string measure_of(Checker& checker, const std::string& base) {
  const DeclaredUnit* unit = checker.units.find(base, {});
  return unit == nullptr ? "" : unit->syntax->measures.text;
}

bool has_money(Checker& checker, const Dimension& dimension) {
  return std::ranges::any_of(dimension,
                             [&](const auto& base) { return measure_of(checker, base.first) == "money"; });
}

std::string spell(Checker& checker, const Type& type) {
  if (type.enumeration != none) return checker.program.enumerations[type.enumeration].name;
  if (!type.unit.name.empty()) return type.unit.name;
  if (type.unit.dimension.empty()) {
    const auto found =
        std::ranges::find(kind_names(), type.kind, [](const auto& entry) { return entry.second; });
    return found == kind_names().end() ? "no value" : found->first;
  }
  Dimension above;
  Dimension below;
  for (const auto& [base, exponent] : type.unit.dimension)
    (exponent > 0 ? above : below)[base] = std::abs(exponent);
  return (above.empty() ? "1" : spell_product(checker, above)) +
         (below.empty() ? "" : "/" + spell_product(checker, below));
}

Type with_named_unit(Checker& checker, Type type) {
  if (type.unit.name.empty() && !type.unit.dimension.empty()) type.unit.name = spell(checker, type);
  return type;
}

std::string describe(Checker& checker, const Type& type) {
  if (type.enumeration != none) return fmt::format("a member of `{}`", spell(checker, type));
  if (type.kind == Kind::never) return "no value";
  if (type.kind != Kind::number) return "a " + spell(checker, type);
  if (type.unit.dimension.empty()) return "a plain number";
  const syntax::Unit* unit = unit_measuring(checker, type.unit.dimension);
  if (unit == nullptr || unit->measures.empty()) return spell(checker, type);
  std::string words = unit->measures.text;
  std::ranges::replace(words, '_', ' ');
  return words;
}

}  // namespace tariffc::checking
