// Native code and the reference evaluator must agree exactly, errors included, on any pack and data.
#include <gtest/gtest.h>

#include <set>

#include "runtime/messages/render.h"
#include "runtime/output/csv.h"
#include "tests/harness.h"
#include "tests/property/generator.h"

namespace tariffc::testing {
namespace {

using Files = std::map<std::string, std::vector<std::string>>;

struct Results {
  std::vector<std::string> rows;  ///< As printed, and with every value as a fraction.
  std::string messages;
  Statistics statistics;
};

Results settle(const Program& program, const Files& files, const std::vector<std::string>& tables,
               bool native, int threads) {
  Request request{.keep_going = true, .threads = threads, .block_rows = 1};
  for (const auto& [table, lines] : files) {
    std::string text;
    for (const std::string& line : lines) text += line + "\n";
    request.inputs.push_back({program.find_table(table), table + ".csv", text});
  }
  for (const std::string& name : tables) {
    const TableId table = program.find_table(name);
    Output& output = request.outputs.emplace_back(
        Output{table, program.identity_of(table), program.columns_of(table, Role::check)});
    std::ranges::copy(program.columns_of(table, Role::rule), std::back_inserter(output.columns));
  }
  std::vector<std::vector<std::string>> rows(tables.size());
  request.receive = [&](const Context& context, size_t output, Slice slice) -> InOrder {
    return [&, output, slice] {
      const std::vector<ColumnId>& columns = request.outputs[output].columns;
      std::istringstream printed(csv_rows(context, columns, slice));
      for (size_t row = slice.begin; row < slice.end; ++row) {
        std::string& line = rows[output].emplace_back();
        std::getline(printed, line);
        for (const ColumnId id : columns) {
          const Value value = slice.frame[id].get(row);
          line += " " + std::to_string(static_cast<int>(value.state));
          if (program.columns[id].type.kind == Kind::number) line += "=" + value.number.get_str();
        }
      }
    };
  };
  const NativeEngine engine = jit().engine();
  const Outcome outcome = run(program, request, native ? &engine : nullptr);
  Results results{{},
                  render(outcome.errors, program.sources) + render(outcome.notices, program.sources),
                  outcome.statistics};
  for (const auto& some : rows) results.rows.insert(results.rows.end(), some.begin(), some.end());
  for (const Finding& finding : outcome.findings) results.messages += finding.row + finding.message + "\n";
  return results;
}

void expect_same(const std::vector<std::string>& found, const std::vector<std::string>& expected) {
  ASSERT_EQ(found.size(), expected.size());
  for (size_t row = 0; row < found.size(); ++row) ASSERT_EQ(found[row], expected[row]);
}

void expect_same(const Results& found, const Results& expected) {
  expect_same(found.rows, expected.rows);
  const auto at = static_cast<size_t>(std::ranges::mismatch(found.messages, expected.messages).in1 -
                                      found.messages.begin());
  const size_t from = at - std::min<size_t>(at, 300);
  EXPECT_EQ(found.messages.substr(from, 900), expected.messages.substr(from, 900));
}

/// Set PROPERTY_SEEDS for a longer search.
uint64_t seeds(uint64_t usual) {
  const char* wanted = std::getenv("PROPERTY_SEEDS");
  return wanted == nullptr ? usual : std::stoull(wanted);
}

TEST(Evaluators, AgreeOnEveryFeatureInAnyRowOrder) {
  Statistics total;
  std::set<std::string> codes;
  for (uint64_t seed = 0; seed < seeds(120) && !HasFailure(); ++seed) {
    Generator generator(seed);
    const bool streams = seed % 3 == 0;
    const std::string rules = generator.rules(streams);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + rules.substr(rules.find("rule days.total")));
    const Pack pack = compile_text(rules, Generator::manifest());
    ASSERT_FALSE(has_errors(pack.diagnostics)) << render(pack.diagnostics, pack.program.sources);
    Files files = generator.data(30, seed % 2 == 0);
    std::vector<std::string> tables{"t", "days"};
    if (!streams) tables.insert(tables.end(), {"hues", "spells"});

    Results expected = settle(pack.program, files, tables, false, 1);
    const Results native = settle(pack.program, files, tables, true, 1);
    expect_same(native, expected);
    total = {0, total.narrow_rows + native.statistics.narrow_rows,
             total.wide_rows + native.statistics.wide_rows, total.exact_rows + native.statistics.exact_rows};
    for (const char* code :
         {"division-by-zero", "out-of-range", "no-row", "gap", "not-in-force", "refused"}) {
      if (expected.messages.find(std::string("error[") + code) != std::string::npos) codes.insert(code);
    }

    // With each series in one piece, a table can be taken in blocks; a stray last row undoes that.
    std::vector<std::string>& rows = files["t"];
    std::sort(rows.begin() + 1, rows.end());
    if (seed % 4 == 1) std::rotate(rows.begin() + 1, rows.begin() + 2, rows.end());
    const std::vector<std::string> some(tables.begin(), tables.begin() + 2);
    expect_same(settle(pack.program, files, some, true, 2), settle(pack.program, files, some, false, 1));

    for (auto& [table, lines] : files) std::shuffle(lines.begin() + 1, lines.end(), generator.random());
    Results shuffled = settle(pack.program, files, tables, true, 2);
    std::ranges::sort(shuffled.rows);
    std::ranges::sort(expected.rows);
    expect_same(shuffled.rows, expected.rows);
  }
  // The search is worth something only if it takes every path.
  EXPECT_GT(total.narrow_rows, 1000);
  EXPECT_GT(total.wide_rows, 1000);
  EXPECT_GT(total.exact_rows, 1000);
  EXPECT_EQ(codes.size(), 6);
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
    expect_same(settle(pack.program, files, {"t"}, true, 1), settle(pack.program, files, {"t"}, false, 1));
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
      expect_same(settle(pack.program, files, {"t", "days"}, true, threads), expected);
  }
}

}  // namespace
}  // namespace tariffc::testing
