#include "tests/property/settle.h"

#include <gtest/gtest.h>

#include "runtime/messages/render.h"
#include "runtime/output/csv.h"
#include "runtime/run/choices.h"
#include "tests/harness.h"

namespace tariffc::testing {

Results settle(const Program& program, const Files& files, const std::vector<std::string>& tables,
               bool native, int threads, Budget budget) {
  Request request{.keep_going = true, .threads = threads, .budget = budget};
  for (const auto& [table, lines] : files) {
    std::string text;
    for (const std::string& line : lines) text += line + "\n";
    request.inputs.push_back({program.find_table(table), table + ".csv", text});
  }
  for (const std::string& name : tables) request.outputs.push_back(output_named(program, name, {}));
  Results results;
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
        results.rows_by_name[tables[output] + " " + context.name_row(slice.frame, row)] = line;
      }
    };
  };
  const NativeEngine engine = jit().engine();
  Outcome outcome;
  try {
    outcome = run(program, request, native ? &engine : nullptr);
  } catch (const Refusal& refusal) {
    return {.messages = render(refusal.diagnostics, program.sources)};
  }
  results.messages = render(outcome.errors, program.sources) + render(outcome.notices, program.sources);
  results.statistics = outcome.statistics;
  for (const auto& some : rows) results.rows.insert(results.rows.end(), some.begin(), some.end());
  for (const Finding& finding : outcome.findings) results.messages += finding.row + finding.message + "\n";
  return results;
}

Budget tiny_budget(std::mt19937_64& random) {
  const uint64_t memory = random() % 2;
  return {memory, uint64_t{1} << (random() % 11)};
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

uint64_t seeds(uint64_t usual) {
  const char* wanted = std::getenv("PROPERTY_SEEDS");
  return wanted == nullptr ? usual : std::stoull(wanted);
}

}  // namespace tariffc::testing
