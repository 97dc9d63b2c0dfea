// Runs each `.case` file under this folder. docs/development.md gives the format.
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <iomanip>

#include "tests/harness.h"
#include "tools/cli/command_line.h"

namespace tariffc::testing {
namespace {

namespace fs = std::filesystem;

struct Section {
  std::string heading;
  std::string body;
};

std::vector<Section> sections_of(const std::string& text) {
  std::vector<Section> sections(1);
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("=== ")) {
      sections.push_back({line.substr(4)});
    } else {
      sections.back().body += line + "\n";
    }
  }
  return sections;
}

/// What the command prints, in the order printed, and its status unless that is 0.
std::string transcript_of(const std::string& command) {
  std::vector<std::string> arguments;
  std::istringstream words(command);
  for (std::string word; words >> std::quoted(word);) arguments.push_back(word);
  std::string transcript;
  const auto record = [&](std::string_view text) { transcript += text; };
  const cli::Status status = cli::run_command_line(arguments, {record, record}, jit());
  return status == cli::Status::well ? transcript
                                     : fmt::format("{}[exit {}]\n", transcript, static_cast<int>(status));
}

std::vector<std::string> all_cases() {
  std::vector<std::string> cases;
  const fs::path folder = project_root() / "tests/language";
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.path().extension() == ".case") cases.push_back(entry.path().lexically_relative(folder));
  }
  std::ranges::sort(cases);
  return cases;
}

class Language : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    fs::create_directories(scratch_);
    fs::current_path(scratch_);
  }

  void TearDown() override {
    fs::current_path(home_);
    fs::remove_all(scratch_);
  }

 private:
  fs::path home_ = fs::current_path();
  fs::path scratch_ = fs::temp_directory_path() / fmt::format("tariffc-case-{}", getpid());
};

TEST_P(Language, Case) {
  constexpr std::string_view prompt = "$ tariffc ";
  const fs::path path = project_root() / "tests/language" / GetParam();
  const bool updating = std::getenv("UPDATE_CASES") != nullptr;
  const bool is_bad = path.filename().string().starts_with("bad");
  std::ofstream("pack.toml") << plain_manifest;
  std::string updated;
  size_t commands = 0;
  for (Section& section : sections_of(read_file(path))) {
    if (section.heading.starts_with(prompt)) {
      ++commands;
      const std::string command = section.heading.substr(prompt.size());
      const std::string found = transcript_of(command);
      if (command.starts_with("run ") && command.find("--stats") == std::string::npos &&
          command.find("--template") == std::string::npos) {
        EXPECT_EQ(found, transcript_of(command + " --engine reference")) << command;
      }
      // So that updating can never turn a good case into a failing one, or the reverse.
      EXPECT_EQ(is_bad, found.ends_with("[exit 2]\n") || (is_bad && found.ends_with("[exit 1]\n")))
          << command << "\n"
          << found;
      EXPECT_TRUE(is_bad || found.find("FAILED") == std::string::npos) << found;
      if (updating) section.body = found;
      EXPECT_EQ(found, section.body) << command;
    } else {
      const fs::path file = section.heading.empty() ? "rules.tariff" : section.heading;
      fs::create_directories(fs::absolute(file).parent_path());
      std::ofstream(file) << section.body;
    }
    updated += (section.heading.empty() ? "" : "=== " + section.heading + "\n") + section.body;
  }
  EXPECT_GT(commands, 0);
  if (updating) std::ofstream(path) << updated;
}

INSTANTIATE_TEST_SUITE_P(, Language, ::testing::ValuesIn(all_cases()), [](const auto& each) {
  std::string name = each.param.substr(0, each.param.rfind('.'));
  std::ranges::replace_if(name, [](unsigned char byte) { return std::isalnum(byte) == 0; }, '_');
  return name;
});

}  // namespace
}  // namespace tariffc::testing
