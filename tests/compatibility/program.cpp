// A program written against the first release.
#include <tariffc.h>

#include <iostream>

int main() {
  using namespace tariffc::api;
  const Pack pack("packs/words");
  const std::vector<Input> inputs{{"require", "packs/words/rows.csv"}};
  const Options options{"", {}, "", 1, "jit", false, [] {}};
  const auto [findings, messages] =
      pack.run(inputs, {{"require", &std::cout}, {"days", &std::cout, {"require"}}}, options);
  for (const auto& [table, check, row, message, citation, file, line] : findings)
    std::cout << table << '.' << check << ": " << message << " (" << file << ':' << line << ")\n";
  for (const auto& [severity, code, summary, file, line, text] : messages) {
    if (code == "missing-rows") std::cout << severity << ' ' << code << '\n';
  }
  std::cout << pack.explain(inputs, {"days.require", {{"none", "A"}}}).cell.value << '\n';
  std::cout << Pack("packs/nyiso-prices").verify().size() << ' ' << pack.tables().size() << '\n';
  try {
    pack.run({}, {{"days", &std::cout}});
  } catch (const Error& error) {
    std::cout << error.messages[0].code << '\n';
  }
}
