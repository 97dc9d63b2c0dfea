#include "tools/verify/junit.h"

#include <fmt/core.h>

#include <algorithm>

#include "tools/report/document.h"

namespace tariffc {
namespace {

using report::escape_markup;

std::string counts(const std::vector<TestCase>& cases) {
  const auto errors = std::ranges::count(cases, true, &TestCase::is_error);
  const auto failed =
      std::ranges::count_if(cases, [](const TestCase& each) { return !each.summary.empty(); });
  return fmt::format(R"(tests="{}" failures="{}" errors="{}")", cases.size(), failed - errors, errors);
}

}  // namespace

std::string junit_xml(const std::vector<TestSuite>& suites) {
  std::vector<TestCase> all;
  std::string body;
  for (const TestSuite& suite : suites) {
    body += fmt::format("  <testsuite name=\"{}\" {}>\n", escape_markup(suite.name), counts(suite.cases));
    for (const TestCase& each : suite.cases) {
      all.push_back(each);
      body += fmt::format(R"(    <testcase classname="{}" name="{}" file="{}" line="{}">)",
                          escape_markup(suite.name), escape_markup(each.name), escape_markup(each.file),
                          each.line);
      if (!each.summary.empty()) {
        body += fmt::format(R"(<{0} message="{1}">{2}</{0}>)", each.is_error ? "error" : "failure",
                            escape_markup(each.summary), escape_markup(each.details));
      } else if (!each.details.empty()) {
        body += fmt::format("<system-out>{}</system-out>", escape_markup(each.details));
      }
      body += "</testcase>\n";
    }
    body += "  </testsuite>\n";
  }
  return fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n{}</testsuites>\n",
                     counts(all), body);
}

}  // namespace tariffc
