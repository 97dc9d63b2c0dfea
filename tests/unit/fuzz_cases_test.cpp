#include <gtest/gtest.h>

#include "tests/fuzz/targets.h"
#include "tests/harness.h"

namespace tariffc::testing {
namespace {

// A target aborts if it finds fault.
TEST(Fuzzers, PassTheirSeedsAndFinds) {
  for (const auto& [name, target] : fuzz_targets()) {
    size_t count = 0;
    for (const auto& file : std::filesystem::directory_iterator(project_root() / "tests/fuzz/cases" / name)) {
      target(read_file(file.path()));
      ++count;
    }
    EXPECT_GT(count, 0) << name;
  }
}

}  // namespace
}  // namespace tariffc::testing
