#include "compiler/check/calls.h"

#include <fmt/core.h>

#include "compiler/check/absence.h"
#include "compiler/check/aggregates.h"
#include "compiler/check/curves.h"
#include "compiler/check/expressions.h"
#include "compiler/check/unknowns.h"
#include "runtime/messages/wording.h"
#include "runtime/numbers/approximate.h"
#include "runtime/program/date_functions.h"
#include "runtime/tables/context.h"

namespace tariffc::checking {
namespace {

using Arguments = std::vector<Term>;
constexpr size_t many = SIZE_MAX;

/// A function of one row's values.
struct Builtin {
  std::string_view usage;  ///< Starts with its name.
  size_t least;
  size_t most;
  Term (*check)(const Scope&, const Expression& call, Arguments&);

  std::string_view name() const { return usage.substr(0, usage.find('(')); }
};

template <Op op>
Term check_extreme(const Scope& scope, const Expression& call, Arguments& arguments) {
  Term result = arguments[0];
  for (const Term& each : arguments) {
    require_ordered(scope, each, user_of(call));
    require_alike(scope, arguments[0], each, "cannot compare {0} with {1}");
    if (&each != arguments.data()) result = scope.compute(op, result, each);
  }
  return result;
}

/// A spreadsheet's `ROUND(x, 2)` counts places.
void doubt_places(const Scope& scope, const Term& value, const Term& step) {
  const std::string text = scope.checker.source(step.span);
  const bool has_unit = !value.type.unit.dimension.empty();
  if (text.size() != 1 || text[0] < '2' || text[0] > (has_unit ? '9' : '4') || scope.call.known()) return;
  const std::string figure = "0." + std::string(text[0] - '1', '0') + "1";
  Diagnostic doubt =
      error(Code::bad_call, "`round` takes a step, not a number of places")
          .at(step.span)
          .note(fmt::format("for {} places, write {}", text,
                            has_unit ? with_unit(figure, spell(scope.checker, value.type)) : figure));
  doubt.code = has_unit ? Code::unit_mismatch : Code::bad_call;
  if (has_unit) scope.checker.reject(std::move(doubt));
  doubt.severity = Severity::warning;
  scope.checker.report(std::move(doubt).note(fmt::format("for a multiple of {0}, write {0}.0", text)));
}

template <Rounding mode>
Term check_rounding(const Scope& scope, const Expression& call, Arguments& arguments) {
  for (const Term& each : arguments) require_kind(scope, each, Kind::number, user_of(call));
  if (mode == Rounding::half_away) doubt_places(scope, arguments[0], arguments[1]);
  require_alike(scope, arguments[0], arguments[1], "cannot round {0} to a step that is {1}");
  arguments[0].span = call.span;
  return scope.round(arguments[0], arguments[1], mode);
}

template <Approximation function>
Term check_approximation(const Scope& scope, const Expression& call, Arguments& arguments) {
  const Term& value = require_kind(scope, arguments[0], Kind::number, user_of(call));
  Dimension dimension = value.type.unit.dimension;
  const bool is_square =
      function == Approximation::sqrt &&
      std::ranges::all_of(dimension, [](const auto& entry) { return entry.second % 2 == 0; });
  if (!is_square) require_type(scope, value, number_of(), "the argument of " + user_of(call));
  for (auto& [base, exponent] : dimension) exponent /= 2;
  return scope.make(Op::approximate, number_of(dimension), call.span, {value.node},
                    static_cast<int32_t>(function));
}

Term check_abs(const Scope& scope, const Expression& call, Arguments& arguments) {
  return scope.make(Op::absolute, require_kind(scope, arguments[0], Kind::number, "`abs`").type, call.span,
                    {arguments[0].node});
}

Term check_coalesce(const Scope& scope, const Expression& /*call*/, Arguments& arguments) {
  Term result = arguments.back();
  for (size_t i = arguments.size() - 1; i-- > 0;) {
    require_alike(scope, arguments[i], result, "{0} cannot fall back on {1}");
    result = scope.coalesce(or_missing(scope, arguments[i]), result);
  }
  return result;
}

Arguments check_fallbacks(const Scope& scope, const Expression& call) {
  Scope inner = scope;
  inner.passes_missing = true;
  Arguments arguments = check_each(inner, std::span(call.operands).first(call.operands.size() - 1));
  arguments.push_back(check_expression(scope, call.operands.back()));
  return arguments;
}

Term check_fail(const Scope& scope, const Expression& call, Arguments& arguments) {
  if (arguments[0].texts.size() != 1) {
    scope.checker.reject(
        error(Code::not_constant, "`fail` takes its reason in quotation marks").at(arguments[0].span));
  }
  return scope.fail(Code::refused, arguments[0].texts[0], call.span);
}

constexpr std::array<Builtin, 14> builtins{{
    {"abs(x)", 1, 1, check_abs},
    {"min(a, b)", 2, many, check_extreme<Op::minimum>},
    {"max(a, b)", 2, many, check_extreme<Op::maximum>},
    {"round(x, $0.01)", 2, 2, check_rounding<Rounding::half_away>},
    {"round_half_even(x, $0.01)", 2, 2, check_rounding<Rounding::half_even>},
    {"floor(x, 1 MW)", 2, 2, check_rounding<Rounding::floor>},
    {"ceiling(x, 1 MW)", 2, 2, check_rounding<Rounding::ceiling>},
    {"truncate(x, 1 MW)", 2, 2, check_rounding<Rounding::truncate>},
    {"sqrt(x)", 1, 1, check_approximation<Approximation::sqrt>},
    {"exp(x)", 1, 1, check_approximation<Approximation::exp>},
    {"ln(x)", 1, 1, check_approximation<Approximation::ln>},
    {"is_missing(x)", 1, 1,
     [](const Scope& scope, const Expression&, Arguments& it) {
       return scope.is_missing(or_missing(scope, it[0]));
     }},
    {"coalesce(x, fallback)", 2, many, check_coalesce},
    {"fail(\"why\")", 1, 1, check_fail},
}};

Type type_of(DateArgument argument) {
  switch (argument) {
    case DateArgument::date: return of_kind(Kind::date);
    case DateArgument::timestamp: return of_kind(Kind::timestamp);
    case DateArgument::count: return number_of();
    case DateArgument::seconds: return hours();
    case DateArgument::boolean: return of_kind(Kind::boolean);
    case DateArgument::calendar: break;
  }
  return of_kind(Kind::calendar);
}

std::string usage_of(const DateFunction& function) {
  // In the order of `DateArgument`.
  constexpr std::array names{"date", "timestamp", "number", "time", "boolean", "calendar"};
  std::string arguments;
  for (const DateArgument each : function.parameters)
    arguments.append(arguments.empty() ? "" : ", ").append(names[static_cast<size_t>(each)]);
  return fmt::format("{}({})", function.name, arguments);
}

Term check_date_function(const Scope& scope, const Expression& call, const DateFunction& function) {
  require_no_clauses(scope, call);
  require_arguments(scope, call, function.parameters.size(), function.parameters.size(), usage_of(function));
  Arguments arguments = check_each(scope, call.operands);
  for (size_t i = 0; i < arguments.size(); ++i) {
    const DateArgument wanted = function.parameters[i];
    Term& argument = arguments[i];
    argument = require_type(scope, argument, type_of(wanted),
                            fmt::format("argument {} of {}", i + 1, user_of(call)));
    if (wanted == DateArgument::seconds) argument = scope.scaled(argument, seconds_per_hour);
    if (argument.type.kind == Kind::number) argument = scope.whole(argument);
  }
  const Term result = scope.date_function(function.name, type_of(function.result), call.span, arguments);
  return function.result == DateArgument::seconds ? scope.scaled(result, Rational(1, seconds_per_hour))
                                                  : result;
}

/// Each variable as a dimension of its own, under a name that no unit can have.
UnitVariables open_variables(const syntax::Function& function) {
  UnitVariables variables;
  for (const Word& name : function.variables) variables[name.text] = {{name.text + "'", 1}};
  return variables;
}

/// Works out the variables from arguments whose types leave just one of them open.
UnitVariables solve_variables(Checker& checker, const syntax::Function& function,
                              const std::vector<Dimension>& given) {
  UnitVariables variables = open_variables(function);
  const UnitVariables open = variables;
  for (size_t round = 0; round < function.variables.size(); ++round) {
    for (size_t i = 0; i < given.size(); ++i) {
      const Dimension wanted = resolve_type(checker, function.parameters[i].second, variables).unit.dimension;
      std::vector<std::string> unknown;
      for (const auto& [name, dimension] : variables) {
        if (dimension == open.at(name) && wanted.contains(name + "'")) unknown.push_back(name);
      }
      if (unknown.size() != 1 || std::abs(wanted.at(unknown[0] + "'")) != 1) continue;
      const int exponent = wanted.at(unknown[0] + "'");
      const Dimension rest = combine(wanted, open.at(unknown[0]), -exponent);
      variables[unknown[0]] = combine({}, combine(given[i], rest, -1), exponent);
    }
  }
  return variables;
}

Term inline_body(const Scope& caller, const syntax::Function& function, Span call, const Arguments& arguments,
                 const UnitVariables& variables) {
  Checker& checker = caller.checker;
  Expansion body(caller, &function, function.name, call);
  body.scope.sees_tables = false;
  body.scope.variables = variables;
  for (size_t i = 0; i < function.variables.size(); ++i) {
    if (!function.measures[i].empty()) body.scope.base_units.insert(function.variables[i].text);
  }
  for (size_t i = 0; i < arguments.size(); ++i) {
    body.scope.lets = body.scope.with(function.parameters[i].first, arguments[i]).lets;
  }
  return require_type(body.scope, check_expression(body.scope, function.body),
                      resolve_type(checker, function.result, variables),
                      fmt::format("`{}`", function.name.text), function.result.word.span);
}

/// Inside a generic body the caller's open variables have the same names as the callee's might, so
/// they are kept apart with one more mark.
Dimension marked(const Dimension& dimension, bool add) {
  Dimension result;
  for (const auto& [base, exponent] : dimension) {
    result[!base.ends_with('\'')  ? base
           : add                  ? base + "'"
           : base.ends_with("''") ? base.substr(0, base.size() - 1)
                                  : base] = exponent;
  }
  return result;
}

/// A variable such as `C: money` stands for one of the base units that measure that.
void require_measures(const Scope& scope, const Expression& call, const syntax::Function& function,
                      const Arguments& arguments) {
  for (size_t i = 0; i < arguments.size(); ++i) {
    const auto& [name, type] = function.parameters[i];
    const auto variable = std::ranges::find(function.variables, type.word.text, &Word::text);
    if (variable == function.variables.end() || arguments[i].type.kind == Kind::never) continue;
    const std::string& measure = function.measures[variable - function.variables.begin()].text;
    const Dimension& given = arguments[i].type.unit.dimension;
    const std::string base = given.size() == 1 && given.begin()->second == 1 ? given.begin()->first : "";
    if (measure.empty() || measure_of(scope.checker, base) == measure ||
        scope.base_units.contains(base.substr(0, base.find('\''))))
      continue;
    scope.checker.reject(
        error(arguments[i].type.kind == Kind::number ? Code::unit_mismatch : Code::type_mismatch,
              fmt::format("`{}` in {} must be {}, but this is {}", name.text, user_of(call), measure,
                          describe(scope.checker, arguments[i].type)))
            .at(arguments[i].span, spell(scope.checker, arguments[i].type)));
  }
}

Term check_function_call(const Scope& scope, const Expression& call, const syntax::Function& function) {
  Checker& checker = scope.checker;
  checker.note_use(call.word.span, function.name.span);
  if (checker.broken.contains(function.name.text)) throw Abandon{};
  std::string usage;
  for (const auto& [name, type] : function.parameters) usage += (usage.empty() ? "" : ", ") + name.text;
  require_no_clauses(scope, call);
  require_arguments(scope, call, function.parameters.size(), function.parameters.size(),
                    fmt::format("{}({})", function.name.text, usage));
  Arguments arguments = check_each(scope, call.operands);
  require_measures(scope, call, function, arguments);
  std::vector<Dimension> given;
  for (const Term& each : arguments) given.push_back(marked(each.type.unit.dimension, true));
  UnitVariables variables = solve_variables(checker, function, given);
  for (auto& [name, dimension] : variables) dimension = marked(dimension, false);
  for (size_t i = 0; i < arguments.size(); ++i) {
    const auto& [name, type] = function.parameters[i];
    arguments[i] = require_type(scope, arguments[i], resolve_type(checker, type, variables),
                                fmt::format("`{}` in {}", name.text, user_of(call)));
    arguments[i].texts.clear();  // The body is written for any text.
  }
  return inline_body(scope, function, call.span, arguments, variables);
}

/// A pack's own function hides a standard one, which must not change the rules of the pack that it extends.
void require_not_hidden_from_base(Checker& checker, const Word& call, const Word& declared) {
  const Sources& sources = checker.program.sources;
  if (checker.in_library(declared.span) ||
      sources[declared.span.file].contributor >= sources[call.span.file].contributor)
    return;
  if (checker.functions.find(call.text, {true}) == nullptr &&
      std::ranges::count(builtin_names(), call.text) == 0)
    return;
  checker.reject(
      error(Code::duplicate_name,
            fmt::format("this would take the place of the standard `{}` in the pack that is extended",
                        call.text))
          .at(declared.span)
          .at(call.span, "which calls it here")
          .note("give it another name"));
}

}  // namespace

Expansion::Expansion(const Scope& caller, const void* declaration, const Word& name, Span call)
    : scope(caller.checker, caller.owner, caller.level), depth_(caller.checker.expanding.size()) {
  constexpr size_t deepest = 64;
  Checker& checker = caller.checker;
  if (std::ranges::count(checker.expanding, declaration) > 0) {
    checker.reject(error(Code::cycle, fmt::format("`{}` uses itself", name.text))
                       .at(call)
                       .note("there is no recursion; a rule can read its own earlier rows with `previous`"));
  }
  if (depth_ == deepest) checker.reject(error(Code::limit, "calls are nested more than 64 deep").at(call));
  checker.expanding.push_back(declaration);
  scope.unknown_depth = caller.unknown_depth;
  if (checker.in_library(name.span)) scope.call = caller.call.known() ? caller.call : call;
}

Expansion::~Expansion() { scope.checker.expanding.resize(depth_); }

void require_arguments(const Scope& scope, const Expression& call, size_t least, size_t most,
                       std::string_view usage) {
  const size_t count = call.operands.size();
  if (count >= least && count <= most) return;
  scope.checker.reject(
      error(Code::bad_call, fmt::format("{} takes {}{}, but has {}", user_of(call),
                                        least == most   ? ""
                                        : count < least ? "at least "
                                                        : "at most ",
                                        counted(count < least ? least : most, "argument"), count))
          .at(call.span)
          .note(fmt::format("write it like {}", usage)));
}

void require_no_clauses(const Scope& scope, const Expression& call) {
  if (call.parts.empty()) return;
  scope.checker.reject(
      error(Code::bad_call, fmt::format("`{}` has no meaning in {}", call.parts[0].word.text, user_of(call)))
          .at(call.parts[0].span));
}

std::vector<std::string> builtin_usages() {
  std::vector<std::string> usages = aggregate_usages();
  usages.emplace_back(integral_usage);
  usages.emplace_back(inverse_usage);
  for (const char* name : {"root", "first_root", "last_root"}) usages.push_back(root_usage(name));
  for (const Builtin& each : builtins) usages.emplace_back(each.usage);
  for (const DateFunction& each : date_functions()) {
    if (!each.name.starts_with(' ')) usages.push_back(usage_of(each));
  }
  return usages;
}

std::vector<std::string> builtin_names() {
  std::vector<std::string> names = builtin_usages();
  for (std::string& name : names) name.erase(name.find('('));
  return names;
}

Term check_call(const Scope& scope, const Expression& call) {
  Checker& checker = scope.checker;
  const Word& name = call.word;
  if (const syntax::Curve* curve = find_curve(scope, name)) return check_curve_value(scope, call, *curve);
  if (const auto* function = checker.functions.find(name.text, checker.home_of(name.span))) {
    require_not_hidden_from_base(checker, name, (*function)->name);
    return check_function_call(scope, call, **function);
  }
  if (name.text == "integral") return check_integral(scope, call);
  if (name.text == "inverse") return check_inverse(scope, call);
  if (is_root(name)) return check_root(scope, call);
  if (is_aggregate(scope, call)) return check_aggregate(scope, call);
  if (const auto* builtin = std::ranges::find(builtins, name.text, &Builtin::name);
      builtin != builtins.end()) {
    require_no_clauses(scope, call);
    require_arguments(scope, call, builtin->least, builtin->most, builtin->usage);
    // What it is asked of may be missing as a whole, if any part of it is.
    Scope inner = scope;
    inner.passes_missing = scope.passes_missing || name.text == "is_missing";
    Arguments arguments =
        name.text == "coalesce" ? check_fallbacks(scope, call) : check_each(inner, call.operands);
    return builtin->check(scope, call, arguments);
  }
  if (const int32_t index = find_date_function(name.text); index != none)
    return check_date_function(scope, call, date_functions()[index]);
  std::vector<std::string> names = builtin_names();
  checker.functions.list(names);
  static const std::map<std::string, std::string> other_words{
      {"average", "mean"},       {"avg", "mean"},          {"lag", "previous"},      {"lead", "next"},
      {"ifnull", "coalesce"},    {"nvl", "coalesce"},      {"isnull", "is_missing"}, {"corr", "correlation"},
      {"correl", "correlation"}, {"hour", "hour_of"},      {"day", "day_of"},        {"month", "month_of"},
      {"year", "year_of"},       {"weekday", "weekday_of"}};
  const auto other = other_words.find(lower_case(name.text));
  std::string advice =
      other == other_words.end() ? did_you_mean(name.text, names) : fmt::format("write `{}`", other->second);
  for (const syntax::Curve& curve : checker.tree.curves) {
    if (curve.name.text == name.text)
      advice = fmt::format("table `{0}` has such a curve: write `{0}.{1}(…)`", curve.table.text, name.text);
  }
  checker.reject_unknown(name, fmt::format("there is no function `{}`", name.text), advice);
}

void check_function(Checker& checker, const syntax::Function& function) {
  const Scope scope(checker);
  const UnitVariables variables = open_variables(function);
  Arguments arguments;
  for (const auto& [name, type] : function.parameters) {
    // A failure stands in for the argument, since it can have any type and is not a constant.
    arguments.push_back(scope.fail(Code::internal, "", name.span));
    arguments.back().type = resolve_type(checker, type, variables);
  }
  const UnitVariables solved = solve_variables(checker, function, std::vector<Dimension>(arguments.size()));
  for (size_t i = 0; i < function.variables.size(); ++i) {
    const auto is_its_type = [&](const auto& each) {
      return each.second.word.text == function.variables[i].text;
    };
    if (!function.measures[i].empty() && std::ranges::none_of(function.parameters, is_its_type)) {
      checker.reject(
          error(Code::bad_call, fmt::format("no argument is a plain `{}`", function.variables[i].text))
              .at(function.measures[i].span));
    }
  }
  for (const Word& name : function.variables) {
    if (solved.at(name.text) != variables.at(name.text)) continue;
    checker.reject(
        error(Code::bad_call, fmt::format("no argument tells which unit `{}` is", name.text)).at(name.span));
  }
  inline_body(scope, function, function.name.span, arguments, variables);
}

}  // namespace tariffc::checking
