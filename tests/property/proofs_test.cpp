// `diff` must never call two formulas equal where the evaluator finds them different.
#include <gtest/gtest.h>

#include <regex>

#include "runtime/evaluate/row.h"
#include "tests/harness.h"
#include "tests/property/generator.h"
#include "tools/changes/changes.h"

namespace tariffc::testing {
namespace {

/// Makes one edit, which may or may not change the meaning.
std::string mutate(Generator& generator, const std::string& formula) {
  static const std::vector<std::pair<std::regex, std::string>> edits{
      {std::regex(" <= "), " < "},
      {std::regex(" < "), " <= "},
      {std::regex(" \\+ "), " - "},
      {std::regex("min\\("), "max("},
      {std::regex("round\\("), "round_half_even("},
      {std::regex("floor\\("), "truncate("},
      {std::regex("\\ba\\b"), "abs(a)"},
      {std::regex("\\bb\\b"), "(b * 3 / 3)"},
      {std::regex("\\bc\\b"), "(c + a - a)"},
      {std::regex("\\ba\\b"), "(a * b / b)"},
      {std::regex("\\bb\\b"), "min(b, b + 1)"},
      {std::regex("\\bc\\b"), "(if c == 0.5 then 1 else c)"}};
  const auto& [pattern, replacement] = edits[generator.below(edits.size())];
  return std::regex_replace(formula, pattern, replacement, std::regex_constants::format_first_only);
}

Pack pack_of(const std::string& formula) {
  return compile_text(
      "table t {\n input a: number\n input b: number\n input c: number\n}\nrule t.r: number = " + formula);
}

/// The results for every combination of some awkward values.
std::vector<std::string> results_of(const Program& program) {
  const std::vector<Rational> values{-1, Rational(-1, 2), 0, Rational(1, 200), Rational(1, 2),
                                     1,  Rational(5, 2)};
  Context context(program, {});
  const Frame frame{0, {{}}};
  std::vector<std::string> results;
  for (size_t combination = 0; combination < 343; ++combination) {
    const Value value =
        RowEvaluator(context, frame, 0, [&](ColumnId id) -> std::optional<Value> {
          const std::string& name = program.columns[id].name;
          if (name == "r") return std::nullopt;
          return Value::of(values[combination / (name == "a" ? 1 : name == "b" ? 7 : 49) % 7]);
        }).cell(program.find_column(0, "r"));
    results.push_back(value.is_failed() ? "fails" : value.number.get_str());
  }
  return results;
}

TEST(Proofs, NeverSayEqualWhereTheEvaluatorDiffers) {
  std::array<size_t, 3> verdicts{};
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Generator generator(seed);
    const std::string formula = generator.plain_formula(2);
    const std::string mutant = mutate(generator, formula);
    if (mutant == formula) continue;
    const std::array packs{pack_of(formula), pack_of(mutant)};
    ASSERT_FALSE(has_errors(packs[0].diagnostics) || has_errors(packs[1].diagnostics)) << mutant;
    const audit::Changes changes = audit::find_changes({{{&packs[0].program}, {&packs[1].program}}}, 0);
    ASSERT_EQ(changes.rules.size(), 1) << formula << "\n" << mutant;
    ++verdicts[static_cast<size_t>(changes.rules[0].proof.value().is)];
    EXPECT_TRUE(changes.can_alter_results() || results_of(packs[0].program) == results_of(packs[1].program))
        << formula << "\n"
        << mutant;
  }
  EXPECT_GT(verdicts[static_cast<size_t>(audit::Proof::Is::equal)], 15);
  EXPECT_GT(verdicts[static_cast<size_t>(audit::Proof::Is::different)], 15);
}

}  // namespace
}  // namespace tariffc::testing
