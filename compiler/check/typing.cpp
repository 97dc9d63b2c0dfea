#include "compiler/check/typing.h"

#include <fmt/core.h>

#include "compiler/check/absence.h"
#include "compiler/check/conversions.h"
#include "runtime/messages/wording.h"

namespace tariffc::checking {
namespace {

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

[[noreturn]] void reject_missing(const Scope& scope, const Term& term, std::string_view first_advice) {
  const std::string text = scope.checker.source(term.span);
  scope.checker.reject(
      error(Code::maybe_missing, "this may be missing, and a missing value is never taken as zero")
          .at(term.span)
          .note(fmt::format("{1}say what to use then, with coalesce({0}, …), or test is_missing({0}) first",
                            text.size() > 40 ? "…" : text, first_advice)));
}

}  // namespace

Term require_present(const Scope& scope, const Term& term) {
  if (term.type.optional) reject_missing(scope, term, "");
  return term;
}

Term require_kind(const Scope& scope, const Term& term, Kind kind, std::string_view user) {
  if (term.type.kind != kind && term.type.kind != Kind::never) {
    Checker& checker = scope.checker;
    checker.reject(
        error(Code::type_mismatch,
              fmt::format("{} needs {}, but this is {}", user,
                          kind == Kind::number ? "a number" : describe(checker, of_kind(kind)),
                          describe(checker, term.type)))
            .at(term.span, spell(checker, term.type))
            .note(kind == Kind::number ? "" : advise_conversion(scope, term, of_kind(kind), false)));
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
                       .note(advise_conversion(scope, term, wanted, true)));
  }
  require_members(scope, term, wanted);
  const bool is_whole_rule = scope.owner != none && scope.program.columns[scope.owner].role == Role::rule &&
                             user == "`" + scope.program.columns[scope.owner].name + "`";
  if (term.type.optional && !wanted.optional && is_whole_rule)
    reject_missing(scope, term, "end the type with `optional`; or ");
  term = wanted.optional ? or_missing(scope, term) : require_present(scope, term);
  term.type = wanted;
  if (wanted.enumeration != none) term.texts.clear();
  return term;
}

void require_alike(const Scope& scope, const Term& a, const Term& b, std::string_view message) {
  Checker& checker = scope.checker;
  if (!agree(a.type, b.type)) {
    const auto [first, second] = describe_both(checker, a.type, b.type);
    checker.reject(error(code_for(a.type, b.type), fmt::format(fmt::runtime(message), first, second))
                       .at(a.span, spell(checker, a.type))
                       .at(b.span, spell(checker, b.type))
                       .note(advise_conversion(scope, a, b)));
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
