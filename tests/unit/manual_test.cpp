// Holds the manual to the product.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "compiler/check/calls.h"
#include "compiler/library.h"
#include "compiler/syntax/parse.h"
#include "runtime/messages/render.h"
#include "tests/harness.h"
#include "tools/verify/example.h"

namespace tariffc::testing {
namespace {

namespace fs = std::filesystem;

std::string text_of_all(const fs::path& folder, std::string_view extension) {
  std::string text;
  for (const auto& entry : fs::recursive_directory_iterator(project_root() / folder)) {
    if (entry.path().extension() == extension) text += read_file(entry.path());
  }
  return text;
}

TEST(Manual, ExplainsEveryCodeAndATestShowsIt) {
  const std::string manual = read_file(project_root() / "docs/messages.md");
  const std::string tests = text_of_all("tests", ".case") + text_of_all("tests", ".py");
  for (size_t code = 0; code < code_names.size(); ++code) {
    const std::string name = name_of(static_cast<Code>(code));
    EXPECT_NE(manual.find("| `" + name + "` |"), std::string::npos) << name;
    EXPECT_TRUE(name == "internal" || tests.find("[" + name + "]") != std::string::npos) << name;
  }
}

TEST(Manual, ListsEveryFunction) {
  const std::string manual = read_file(project_root() / "docs/functions.md");
  for (const std::string& name : checking::builtin_names())
    EXPECT_NE(manual.find("`" + name + "("), std::string::npos) << name;
}

TEST(Manual, GivesTheDocCommentOfEveryLibraryFunction) {
  const std::string manual = read_file(project_root() / "docs/functions.md");
  for (const LibraryModule& module : library_modules()) {
    syntax::Tree tree;
    Diagnostics errors;
    syntax::parse({{"", std::string(module.text)}}, 0, tree, errors);
    for (const syntax::Function& function : tree.functions) {
      std::string arguments;
      for (const auto& [name, type] : function.parameters)
        arguments += (arguments.empty() ? "" : ", ") + name.text;
      std::string row = fmt::format("| `{}({})` | {} |", function.name.text, arguments, function.doc);
      std::ranges::replace(row, '\n', ' ');
      EXPECT_NE(function.doc, "") << row;
      EXPECT_NE(manual.find(row), std::string::npos) << "docs/functions.md lacks this row:\n" << row;
    }
  }
}

TEST(Manual, HasRulesThatCompileAndVerify) {
  const std::string manual = text_of_all("docs", ".md") + read_file(project_root() / "README.md");
  const NativeEngine native = jit().engine();
  size_t snippets = 0;
  for (size_t at = 0; (at = manual.find("```tariff\n", at)) != std::string::npos; ++snippets) {
    at += 10;
    const Pack pack = compile_text(manual.substr(at, manual.find("```", at) - at));
    ASSERT_EQ(render(pack.diagnostics, pack.program.sources), "");
    for (const Example& example : pack.examples) {
      EXPECT_EQ(render(verify_example(pack.program, example, &native).failures, pack.program.sources), "");
    }
  }
  EXPECT_GT(snippets, 10);
}

}  // namespace
}  // namespace tariffc::testing
