// Results of `verify` as JUnit XML, which CI servers show.
#pragma once

#include <string>
#include <vector>

namespace tariffc {

struct TestCase {
  std::string name;
  std::string file;
  size_t line = 0;
  std::string summary;    ///< Of the failure; empty if it passed.
  std::string details;    ///< The messages of a failure, or the misprints of a pass.
  bool is_error = false;  ///< The pack does not compile.
};

struct TestSuite {
  std::string name;
  std::vector<TestCase> cases;
};

std::string junit_xml(const std::vector<TestSuite>& suites);

}  // namespace tariffc
