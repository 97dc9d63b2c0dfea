// Native code and the reference evaluator must agree exactly, errors included, on any pack and data.
#include <gtest/gtest.h>

#include <set>

#include "runtime/messages/render.h"
#include "tests/harness.h"
#include "tests/property/generator.h"
#include "tests/property/settle.h"

namespace tariffc::testing {
namespace {

TEST(Evaluators, AgreeOnEveryFeatureInAnyRowOrder) {
  Statistics total;
  std::set<std::string> codes;
  for (uint64_t seed = 0; seed < seeds(48) && !HasFailure(); ++seed) {
    Generator generator(seed);
    const bool streams = seed % 3 == 0;
    const std::string rules = generator.rules(streams);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + rules.substr(rules.find("rule days.total")));
    const Pack pack = compile_text(rules, Generator::manifest());
    ASSERT_FALSE(has_errors(pack.diagnostics)) << render(pack.diagnostics, pack.program.sources);
    Files files = generator.data(30, seed % 2 == 0);
    std::vector<std::string> tables{"t", "days"};
    if (!streams) tables.insert(tables.end(), {"hues", "spells", "names", "both"});

    Results expected = settle(pack.program, files, tables, false, 1);
    const Results native = settle(pack.program, files, tables, true, 1);
    expect_same(native, expected);
    total.narrow_rows += native.statistics.narrow_rows;
    total.wide_rows += native.statistics.wide_rows;
    total.exact_rows += native.statistics.exact_rows;
    for (const char* code : {"division-by-zero", "out-of-range", "no-row", "gap", "not-in-force", "refused",
                             "unmet-requirement"}) {
      if (expected.messages.find(std::string("error[") + code) != std::string::npos) codes.insert(code);
    }

    // Each set of outputs has another plan.
    for (const std::vector<std::string>& some : {tables, {"t", "days"}, {"days"}}) {
      const Results divided = settle(pack.program, files, some, true, 2, tiny_budget(generator.random()));
      expect_same(divided, some == tables ? expected : settle(pack.program, files, some, false, 1));
      total.partitions += divided.statistics.partitions;
      total.spilled_bytes += divided.statistics.spilled_bytes;
    }

    for (auto& [table, lines] : files) std::shuffle(lines.begin() + 1, lines.end(), generator.random());
    Results shuffled = settle(pack.program, files, tables, true, 2, tiny_budget(generator.random()));
    std::ranges::sort(shuffled.rows);
    std::ranges::sort(expected.rows);
    expect_same(shuffled.rows, expected.rows);
  }
  // The search is worth something only if it takes every path.
  EXPECT_GT(total.narrow_rows, 1000);
  EXPECT_GT(total.wide_rows, 1000);
  EXPECT_GT(total.exact_rows, 1000);
  EXPECT_GT(total.partitions, 1000);
  EXPECT_GT(total.spilled_bytes, 10000);
  EXPECT_EQ(codes.size(), 7);
}

TEST(Evaluators, AgreeOnDeepArithmetic) {
  for (uint64_t seed = 0; seed < seeds(150) && !HasFailure(); ++seed) {
    Generator generator(seed + 1'000'000);
    std::string rules =
        "table t {\n key k: text\n time start every hour\n input a: number\n input b: number\n input c: "
        "number\n}\n";
    for (int i = 0; i < 2; ++i)
      rules += "rule t.r" + std::to_string(i) +
               ": number = " + generator.plain_formula(2 + static_cast<int>(seed % 3)) + "\n";
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + rules);
    const Pack pack = compile_text(rules);
    ASSERT_FALSE(has_errors(pack.diagnostics)) << render(pack.diagnostics, pack.program.sources);
    const Files files{{"t", generator.data(100, false)["t"]}};
    // A small table gets plain code, and a stream vector code.
    const Budget budget{.partition_bytes = seed % 4 == 0 ? 0U : 1U};
    expect_same(settle(pack.program, files, {"t"}, true, 1, budget),
                settle(pack.program, files, {"t"}, false, 1));
  }
}

TEST(Evaluators, AgreeAcrossBatchesAndThreads) {
  for (uint64_t seed = 0; seed < seeds(60) / 30 && !HasFailure(); ++seed) {
    Generator generator(seed + 2'000'000);
    const std::string rules = generator.rules(true);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + rules.substr(rules.find("rule days.total")));
    const Pack pack = compile_text(rules, Generator::manifest());
    const Files files = generator.data(7000, true);
    const Results expected = settle(pack.program, files, {"t", "days"}, false, 1);
    for (const int threads : {1, 3})
      expect_same(settle(pack.program, files, {"t", "days"}, true, threads, {.partition_bytes = 4096}),
                  expected);
  }
}

}  // namespace
}  // namespace tariffc::testing
