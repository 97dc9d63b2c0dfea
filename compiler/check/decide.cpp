#include "compiler/check/decide.h"

#include <fmt/core.h>

#include <numeric>

#include "compiler/check/constants.h"
#include "compiler/check/expressions.h"
#include "compiler/check/operators.h"
#include "runtime/messages/wording.h"

namespace tariffc::checking {
namespace {

/// A range of one subject's values that no pattern tells apart.
struct Region {
  Rational sample;
  std::string words;
};

struct Subject {
  Term term;
  std::map<Rational, std::string> points;  ///< The constants that patterns compare it with, as written.
  std::vector<Region> regions;
};

bool holds(const std::string& comparison, const Rational& value, const Rational& bound) {
  const char order = value < bound ? '<' : value > bound ? '>' : '=';
  return comparison == "!=" ? order != '=' : comparison.find(order) != std::string::npos;
}

class Decision {
 public:
  Decision(const Scope& scope, const Expression& decide)
      : scope_(scope), checker_(scope.checker), decide_(decide) {
    for (const Term& term : check_each(scope, decide.operands))
      subjects_.push_back({require_present(scope, term)});
  }

  Term check() {
    std::vector<Term> conditions;
    std::vector<Term> results;
    for (const Expression& each : decide_.parts) {
      checker_.attempt([&] {
        conditions.push_back(condition_of(each));
        results.push_back(check_expression(scope_, each.operands[0]));
        scope_.mention(Mention::Is::chosen_case, each.span, results.back());
      });
    }
    if (results.size() != decide_.parts.size()) throw Abandon{};
    for (Subject& subject : subjects_) divide(subject);
    require_no_overlap();
    if (!decide_.parts.back().parts.empty()) require_complete();
    Term result = results.back();
    for (size_t i = results.size() - 1; i-- > 0;) {
      require_alike(scope_, results[i], result, "one case gives {0}, but another gives {1}");
      result = scope_.choose(conditions[i], results[i], result);
      result.span = results[i].span;
    }
    return result;
  }

 private:
  static bool is_any(const Expression& test) {
    return test.word.text == "==" && test.operands[0].form == Form::name &&
           test.operands[0].word.text == "any";
  }

  Term condition_of(const Expression& each) {
    if (each.parts.empty() ? &each != &decide_.parts.back() : each.parts.size() != subjects_.size()) {
      checker_.reject(
          error(Code::missing_case,
                each.parts.empty()
                    ? "`otherwise` must be the last case"
                    : fmt::format("this case has {}, but there are {} to decide on",
                                  counted(each.parts.size(), "pattern"), counted(subjects_.size(), "value")))
              .at(each.span));
    }
    Term all = scope_.constant(1, of_kind(Kind::boolean), each.span);
    for (size_t i = 0; i < each.parts.size(); ++i) {
      const Term one = condition_of(each.parts[i], subjects_[i]);
      all = i == 0 ? one : scope_.both(all, one);
    }
    return all;
  }

  Term condition_of(const Expression& pattern, Subject& subject) {
    if (!pattern.parts.empty()) {
      Term joined = condition_of(pattern.parts[0], subject);
      for (size_t i = 1; i < pattern.parts.size(); ++i) {
        const Term next = condition_of(pattern.parts[i], subject);
        joined = pattern.word.text == "and" ? scope_.both(joined, next) : scope_.either(joined, next);
      }
      return joined;
    }
    if (is_any(pattern)) return scope_.constant(1, of_kind(Kind::boolean), pattern.span);
    const Term bound = check_against(scope_, pattern.operands[0], subject.term.type);
    Term test = check_comparison(scope_, pattern.word.text, subject.term, bound);
    const Rational& value = bounds_[&pattern] = require_constant(scope_, bound, "a pattern");
    subject.points.emplace(value, checker_.source(bound.span));
    return test;
  }

  bool fits(const Expression& pattern, const Rational& value) const {
    const auto part_fits = [&](const Expression& part) { return fits(part, value); };
    if (pattern.word.text == "and") return std::ranges::all_of(pattern.parts, part_fits);
    if (pattern.word.text == "or") return std::ranges::any_of(pattern.parts, part_fits);
    return is_any(pattern) || holds(pattern.word.text, value, bounds_.at(&pattern));
  }

  void divide(Subject& subject) {
    const Type& type = subject.term.type;
    std::vector<Region>& regions = subject.regions;
    if (type.kind == Kind::boolean) {
      regions = {{1, "true"}, {0, "false"}};
    } else if (type.enumeration != none || !subject.term.texts.empty()) {
      for (const std::string& member : type.enumeration != none
                                           ? scope_.program.enumerations[type.enumeration].members
                                           : subject.term.texts) {
        regions.push_back({checker_.text_number(member), member});
      }
    } else if (type.kind == Kind::text || subject.points.empty()) {
      for (const auto& [value, words] : subject.points) regions.push_back({value, words});
      regions.push_back({-1, subject.points.empty() ? "anything" : "anything else"});
    } else {
      const auto& points = subject.points;
      regions.push_back({points.begin()->first - 1, "below " + points.begin()->second});
      for (auto point = points.begin(); point != points.end(); ++point) {
        regions.push_back({point->first, point->second});
        const auto next = std::next(point);
        if (next == points.end()) {
          regions.push_back({point->first + 1, "above " + point->second});
        } else if (type.kind == Kind::number || next->first - point->first > 1) {
          regions.push_back({(point->first + next->first) / 2,
                             fmt::format("between {} and {}", point->second, next->second)});
        }
      }
    }
  }

  std::string situation(const std::vector<const Region*>& regions) const {
    std::vector<std::string> clauses;
    clauses.reserve(regions.size());
    for (size_t i = 0; i < regions.size(); ++i) {
      clauses.push_back(
          fmt::format("`{}` is {}", checker_.source(subjects_[i].term.span), regions[i]->words));
    }
    return list_words(clauses);
  }

  /// A region of each subject that both cases take, or fewer if there is none.
  std::vector<const Region*> shared_by(const Expression& a, const Expression& b) {
    std::vector<const Region*> shared;
    for (size_t i = 0; i < subjects_.size(); ++i) {
      const auto found = std::ranges::find_if(subjects_[i].regions, [&](const Region& region) {
        spend();
        return fits(a.parts[i], region.sample) && fits(b.parts[i], region.sample);
      });
      if (found == subjects_[i].regions.end()) break;
      shared.push_back(&*found);
    }
    return shared;
  }

  void require_no_overlap() {
    for (const Expression& later : decide_.parts) {
      if (later.parts.empty()) continue;
      if (shared_by(later, later).size() != subjects_.size()) {
        checker_.reject(error(Code::missing_case, "no value can fit this case").at(later.span));
      }
      for (const Expression* earlier = decide_.parts.data(); earlier != &later; ++earlier) {
        const std::vector<const Region*> shared = shared_by(*earlier, later);
        if (shared.size() != subjects_.size()) continue;
        checker_.reject(error(Code::overlapping_cases, "two cases apply when " + situation(shared))
                            .at(earlier->span)
                            .at(later.span));
      }
    }
  }

  void require_complete() {
    std::vector<const Expression*> cases;
    cases.reserve(decide_.parts.size());
    for (const Expression& each : decide_.parts) cases.push_back(&each);
    std::vector<const Region*> chosen;
    if (!find_hole(cases, chosen)) return;
    checker_.reject(error(Code::missing_case, "no case applies when " + situation(chosen))
                        .at(decide_.word.span.through(decide_.operands.back().span))
                        .note("add a case for that, or end with `otherwise`"));
  }

  bool find_hole(const std::vector<const Expression*>& cases, std::vector<const Region*>& chosen) {
    if (cases.empty()) return true;
    const size_t index = chosen.size();
    if (index == subjects_.size()) return false;
    for (const Region& region : subjects_[index].regions) {
      std::vector<const Expression*> fitting = cases;
      std::erase_if(fitting, [&](const Expression* each) {
        spend();
        return !fits(each->parts[index], region.sample);
      });
      chosen.push_back(&region);
      if (find_hole(fitting, chosen)) return true;
      chosen.pop_back();
    }
    return false;
  }

  void spend() {
    constexpr size_t budget = 20'000'000;
    if (++spent_ > budget)
      checker_.reject(
          error(Code::limit, "this table has too many combinations to check").at(decide_.word.span));
  }

  const Scope& scope_;
  Checker& checker_;
  const Expression& decide_;
  std::vector<Subject> subjects_;
  std::map<const Expression*, Rational> bounds_;
  size_t spent_ = 0;
};

}  // namespace

Term check_decide(const Scope& scope, const Expression& decide) { return Decision(scope, decide).check(); }

}  // namespace tariffc::checking
