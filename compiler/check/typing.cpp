#include "compiler/check/typing.h"

#include <fmt/core.h>

#include "compiler/check/absence.h"
#include "runtime/messages/wording.h"
#include "runtime/program/currencies.h"
#include "runtime/tables/context.h"

namespace tariffc::checking {
namespace {

/// The source of a term, ready to have an operator put after it.
std::string as_operand(const Scope& scope, const Term& term) {
  constexpr size_t longest = 40;
  const std::string text = scope.checker.source(term.span);
  if (text.size() > longest) return "(…)";
  const bool is_loose = text.find(" + ") != std::string::npos || text.find(" - ") != std::string::npos ||
                        text.starts_with("if ");
  return is_loose && !text.ends_with(')') ? "(" + text + ")" : text;
}

/// For a formula that has hours where it needs months, or else the reverse. The row is `months` long.
std::string advice_on_months(const Scope& scope, const Term& term, bool needs_months, int64_t months) {
  const std::string length = fmt::format("{} month", std::max<int64_t>(months, 1));
  const std::string text = scope.checker.source(term.span);
  if (needs_months && text.ends_with("* duration")) {
    return fmt::format(
        "a rate by the month is multiplied by months, not by hours: write `* {}` for `* duration`", length);
  }
  if (months == 0) return "a month has no fixed length; convert in a table that has a row every month";
  return fmt::format("a month has no fixed length; to convert by this row's, write {} * {}",
                     as_operand(scope, term), needs_months ? length + " / duration" : "duration / " + length);
}

/// How to turn `term` into a `wanted`, if that is simple.
std::string conversion(const Scope& scope, const Term& term, const Type& wanted, bool may_divide) {
  Checker& checker = scope.checker;
  if (term.type.kind == Kind::timestamp && wanted.kind == Kind::date) {
    return fmt::format("for the local date, write date_of({})", checker.source(term.span));
  }
  if (term.type.kind != Kind::number || wanted.kind != Kind::number) return {};
  const std::string unit = spell(checker, wanted);
  if (term.type.unit.dimension.empty() && term.type.unit.name.empty() &&
      scope.program.nodes[term.node].op == Op::constant) {
    return "give the figure its unit: " + with_unit(checker.source(term.span), unit);
  }
  const Dimension lacking = combine(wanted.unit.dimension, term.type.unit.dimension, -1);
  const auto turn = [&](std::string_view how, std::string_view operation) {
    return fmt::format("to turn {} into {}, {}: {} {}", spell(checker, term.type), unit, how,
                       as_operand(scope, term), operation);
  };
  if (lacking.size() == 2 && has_money(checker, {*lacking.begin()}) &&
      has_money(checker, {*lacking.rbegin()})) {
    return fmt::format("currencies never convert by themselves; multiply {} by a rate in {}",
                       as_operand(scope, term), spell(checker, number_of(lacking)));
  }
  if (lacking == Dimension{{"month", 1}}) return turn("multiply by a number of months", "* 1 month");
  if (may_divide && lacking == Dimension{{"month", -1}})
    return turn("divide by a number of months", "/ 1 month");
  const Table* table = scope.table() == none ? nullptr : &scope.program.tables[scope.table()];
  const bool has_duration = table != nullptr && !scope.level->is_foreign &&
                            (table->timing == Timing::regular || table->timing == Timing::spans);
  if (lacking == Dimension{{"month", 1}, {"h", -1}} || lacking == Dimension{{"month", -1}, {"h", 1}})
    return advice_on_months(scope, term, lacking.at("month") > 0, has_duration ? table->grain.months : 0);
  const bool multiply = lacking == Dimension{{"h", 1}};
  if (!multiply && !(may_divide && lacking == Dimension{{"h", -1}})) return {};
  const std::string length = has_duration ? "duration"
                             : table != nullptr && table->timing == Timing::regular
                                 ? table->name + ".duration"
                                 : "1 h";
  return turn(multiply ? "multiply by a length of time" : "divide by a length of time",
              (multiply ? "* " : "/ ") + length);
}

/// Two currencies are both money, which does not tell them apart.
std::pair<std::string, std::string> describe_both(Checker& checker, const Type& a, const Type& b) {
  if (describe(checker, a) == describe(checker, b)) return {spell(checker, a), spell(checker, b)};
  return {describe(checker, a), describe(checker, b)};
}

bool agree(const Type& a, const Type& b) {
  if (a.kind == Kind::never || b.kind == Kind::never) return true;
  return a.kind == b.kind && a.unit.dimension == b.unit.dimension &&
         (a.enumeration == b.enumeration || a.enumeration == none || b.enumeration == none);
}

Code code_for(const Type& a, const Type& b) {
  return a.kind == Kind::number && b.kind == Kind::number ? Code::unit_mismatch : Code::type_mismatch;
}

void require_members(const Scope& scope, const Term& term, const Type& wanted) {
  if (wanted.enumeration == none) return;
  const Enumeration& enumeration = scope.program.enumerations[wanted.enumeration];
  for (const std::string& text : term.texts) {
    if (std::ranges::count(enumeration.members, text) > 0) continue;
    scope.checker.reject(
        error(Code::type_mismatch, fmt::format("`{}` is not a member of `{}`", text, enumeration.name))
            .at(term.span)
            .note(suggest(text, enumeration.members, "members")));
  }
}

}  // namespace

Term require_present(const Scope& scope, const Term& term) {
  if (!term.type.optional) return term;
  const std::string text = scope.checker.source(term.span);
  scope.checker.reject(
      error(Code::maybe_missing, "this may be missing, and a missing value is never taken as zero")
          .at(term.span)
          .note(fmt::format("say what to use then, with coalesce({0}, …), or test is_missing({0}) first",
                            text.size() > 40 ? "…" : text)));
}

Term require_kind(const Scope& scope, const Term& term, Kind kind, std::string_view user) {
  if (term.type.kind != kind && term.type.kind != Kind::never) {
    Checker& checker = scope.checker;
    checker.reject(error(Code::type_mismatch,
                         fmt::format("{} needs {}, but this is {}", user,
                                     kind == Kind::number ? "a number" : describe(checker, of_kind(kind)),
                                     describe(checker, term.type)))
                       .at(term.span, spell(checker, term.type))
                       .note(kind == Kind::number ? "" : conversion(scope, term, of_kind(kind), false)));
  }
  return require_present(scope, term);
}

Term require_type(const Scope& scope, Term term, const Type& wanted, std::string_view user, Span declared) {
  Checker& checker = scope.checker;
  const bool may_stray = wanted.enumeration != none && term.type.kind == Kind::text &&
                         term.type.enumeration == none && term.texts.empty();
  if (!agree(term.type, wanted) || may_stray) {
    const auto [declared_as, found] = describe_both(checker, wanted, term.type);
    checker.reject(error(code_for(term.type, wanted),
                         fmt::format("{} must be {}, but this is {}", user, declared_as, found))
                       .at(term.span, spell(checker, term.type))
                       .at(declared, "as declared here")
                       .note(conversion(scope, term, wanted, true)));
  }
  require_members(scope, term, wanted);
  term = wanted.optional ? or_missing(scope, term) : require_present(scope, term);
  term.type = wanted;
  if (wanted.enumeration != none) term.texts.clear();
  return term;
}

void require_alike(const Scope& scope, const Term& a, const Term& b, std::string_view message) {
  Checker& checker = scope.checker;
  if (!agree(a.type, b.type)) {
    std::string advice = conversion(scope, a, b.type, false);
    if (advice.empty()) advice = conversion(scope, b, a.type, false);
    const auto [first, second] = describe_both(checker, a.type, b.type);
    checker.reject(error(code_for(a.type, b.type), fmt::format(fmt::runtime(message), first, second))
                       .at(a.span, spell(checker, a.type))
                       .at(b.span, spell(checker, b.type))
                       .note(advice));
  }
  require_members(scope, a, b.type);
  require_members(scope, b, a.type);
}

void require_ordered(const Scope& scope, const Term& term, std::string_view user) {
  if (term.type.kind != Kind::date && term.type.kind != Kind::timestamp)
    require_kind(scope, term, Kind::number, user);
  require_present(scope, term);
}

}  // namespace tariffc::checking
