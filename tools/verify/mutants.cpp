#include "tools/verify/mutants.h"

#include <fmt/core.h>

#include <numeric>

#include "compiler/check/check.h"
#include "compiler/syntax/comments.h"
#include "runtime/machine/threads.h"
#include "runtime/numbers/decimal.h"
#include "runtime/program/needs.h"
#include "runtime/time/stamp.h"
#include "tools/verify/example.h"

namespace tariffc {
namespace {

using syntax::Expression;
using syntax::Form;

constexpr std::string_view marker = "this was reached";

struct Change {
  Span span;
  std::string description;
  std::function<void()> make;
};

/// Where the pack starts. To move that would refuse a day's rows, but could give no wrong figure.
Date first_date_of(const ParsedPack& parsed) {
  Date first = std::numeric_limits<Date>::max();
  for (const Revision& revision : parsed.pack.program.revisions)
    first = std::min(first, revision.effective.value_or(first));
  for (const syntax::Definition& definition : parsed.tree.definitions) {
    for (const syntax::Version& version : definition.versions)
      first = std::min(first, parse_date(version.from.text).value_or(first));
  }
  return first;
}

/// The changes that can be made to a tree, in an order that is the same for every copy of it.
class Changes {
 public:
  Changes(ParsedPack& parsed, const Sources& sources, Probe probe) : sources_(sources), probe_(probe) {
    syntax::Tree& tree = parsed.tree;
    std::set<std::string> starts;
    const Date first = first_date_of(parsed);
    for (syntax::Definition& definition : tree.definitions) {
      for (syntax::Version& version : definition.versions) {
        const std::string& keyword = definition.keyword.text;
        if (version.formula)
          branch(*version.formula, "this " + (!version.from.empty()  ? "version"
                                              : keyword == "require" ? "requirement"
                                                                     : keyword));
        visit(version.formula);
        if (const auto date = parse_date(version.from.text); date > first)
          reword(version.from, format_date(*date + 1));
        starts.insert(version.from.text);
      }
    }
    for (Revision& revision : parsed.pack.program.revisions) {
      if (revision.proposed || !starts.contains(revision.name) || revision.effective == first) continue;
      add(Probe::mutation, revision.span,
          fmt::format("no example fails if `{}` takes effect a day later", revision.name),
          [&revision] { ++*revision.effective; });
    }
    for (syntax::Fit& fit : tree.fits) visit(fit.residual);
    for (syntax::Function& function : tree.functions) {
      branch(function.body, "this function");
      visit(function.body);
    }
    for (syntax::Curve& curve : tree.curves) {
      visit(curve.from);
      visit(curve.first_value);
      for (syntax::Step& step : curve.steps) {
        if (step.side.text == "through" || step.side.text == "below")
          reword(step.side, step.side.text == "through" ? "below" : "through");
        visit(step.bound);
        branch(step.value, "this step");
        visit(step.value);
      }
    }
    for (syntax::Calendar& calendar : tree.calendars) {
      for (syntax::Closure& closure : calendar.closures) {
        for (Expression& date : closure.dates) visit(date);
      }
    }
    for (syntax::Table& table : tree.tables) {
      for (syntax::Field& field : table.fields) {
        if (field.keyword.text == "input") visit(field.value);
        visit(field.condition);
        for (Expression& end : field.counted) visit(end);
      }
      for (Expression& clause : table.clauses) visit(clause);
    }
  }

  std::vector<Change> all;

 private:
  void add(Probe probe, Span span, std::string description, std::function<void()> make) {
    if (probe == probe_ && sources_[span.file].is_own())
      all.push_back({span, std::move(description), std::move(make)});
  }

  void reword(syntax::Word& word, const std::string& text) {
    add(Probe::mutation, word.span,
        fmt::format("no example fails if `{}` is changed to `{}`", word.text, text),
        [&word, text] { word.text = text; });
  }

  void branch(Expression& expression, const std::string& what) {
    add(Probe::coverage, expression.span, "no example reaches " + what, [&expression] {
      const Span span = expression.span;
      // The original stays as a side that is never taken, to give the whole its type.
      expression = {
          Form::conditional,
          span,
          {},
          {},
          {{Form::truth, span, {"true", span}},
           {Form::call, span, {"fail", span}, {}, {{Form::text, span, {std::string(marker), span}}}},
           expression}};
    });
  }

  /// The next value up, in the last digit that is written.
  static std::optional<std::string> next_after(const Expression& it) {
    const std::string& text = it.word.text;
    if (it.form == Form::truth) return text == "true" ? "false" : "true";
    if (it.form == Form::date) return format_date(parse_date(text).value_or(0) + 1);
    if (const auto clock = it.form == Form::clock ? parse_stamp("1970-01-01 " + text) : std::nullopt) {
      return fmt::format("{:02}:{:02}", (clock->time + 60) / seconds_per_hour, (clock->time + 60) / 60 % 60);
    }
    if (const auto figure = it.form == Form::number ? parse_decimal(text) : std::nullopt) {
      return format_decimal(figure->value() + power_of_ten(-figure->places), std::max(figure->places, 0));
    }
    static const std::map<std::string, std::string> comparisons{{"<", "<="}, {"<=", "<"},  {">", ">="},
                                                                {">=", ">"}, {"==", "!="}, {"!=", "=="}};
    const auto found = comparisons.find(text);
    if (found == comparisons.end() ||
        (it.form != Form::operation && (it.form != Form::pattern || text == "==")))
      return std::nullopt;
    return found->second;
  }

  void visit(std::optional<Expression>& expression) {
    if (expression) visit(*expression);
  }

  void visit(Expression& it) {
    if (const auto text = next_after(it)) reword(it.word, *text);
    for (size_t i = 1; it.form == Form::among && it.operands.size() > 2 && i < it.operands.size(); ++i) {
      add(Probe::mutation, it.operands[i].span, "no example fails if this is left out of the list",
          [&it, i] { it.operands.erase(it.operands.begin() + static_cast<ptrdiff_t>(i)); });
    }
    if (it.form == Form::case_) branch(it.operands[0], "this case");
    for (size_t side = 1; it.form == Form::conditional && side <= 2; ++side) {
      if (it.operands[side].form != Form::conditional) branch(it.operands[side], "this branch");
    }
    for (auto* list : {&it.operands, &it.parts}) {
      for (Expression& each : *list) visit(each);
    }
  }

  const Sources& sources_;
  Probe probe_;
};

/// For each example, the places of the operations that it may work out.
std::vector<std::vector<Span>> places_used(const Pack& pack) {
  const Program& program = pack.program;
  std::vector<std::vector<Span>> used(pack.examples.size());
  in_parallel(core_count(), used.size(), [&](size_t i) {
    std::vector<Output> outputs;
    for (const Expectation& each : pack.examples[i].expectations)
      outputs.push_back({each.table, each.columns});
    const Schedule schedule(program, pack.examples[i].dating);
    const Needs needs(program, schedule, outputs, true);
    for (const Node& node : program.nodes) {
      if (node.owner != none && needs.needs(node.owner)) used[i].push_back(node.span);
    }
  });
  return used;
}

bool is_noticed(const ParsedPack& original, Probe probe, size_t index,
                const std::vector<std::vector<Span>>& used) {
  ParsedPack mutant = original;
  const Change change = Changes(mutant, original.pack.program.sources, probe).all[index];
  change.make();
  check(mutant.tree, mutant.pack);
  if (has_errors(mutant.pack.diagnostics)) return true;
  // The examples that use the changed place come first, and nearly always settle it.
  std::vector<size_t> order(used.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_partition(order, [&](size_t example) {
    return std::ranges::any_of(used[example], [&](Span span) {
      return span.file == change.span.file && span.begin < change.span.end && change.span.begin < span.end;
    });
  });
  return std::ranges::any_of(order, [&](size_t example) {
    const Verdict verdict = verify_example(mutant.pack.program, mutant.pack.examples[example], nullptr);
    return !verdict.failures.empty() ||
           std::ranges::any_of(verdict.expected_errors,
                               [](const Diagnostic& each) { return each.message.ends_with(marker); });
  });
}

}  // namespace

Survey survey(const PackFiles& files, const Pack& pack, Probe probe) {
  ParsedPack original = parse_pack(files);
  const std::vector<Change> changes = Changes(original, pack.program.sources, probe).all;
  const std::vector<std::vector<Span>> used = places_used(pack);
  std::vector<uint8_t> noticed(changes.size());
  in_parallel(core_count(), changes.size(),
              [&](size_t i) { noticed[i] = is_noticed(original, probe, i, used) ? 1 : 0; });

  Survey result{changes.size()};
  for (size_t i = 0; i < changes.size(); ++i) {
    if (noticed[i] != 0) continue;
    if (syntax::is_excused(pack.program.sources[changes[i].span.file].text, changes[i].span.begin,
                           syntax::excuse_mark)) {
      ++result.excused;
    } else {
      ++result.survivors;
      result.unnoticed.push_back(warning(Code::untested, changes[i].description).at(changes[i].span));
    }
  }
  std::ranges::stable_sort(result.unnoticed, {}, [](const Diagnostic& each) { return each.labels[0].span; });
  return result;
}

}  // namespace tariffc
