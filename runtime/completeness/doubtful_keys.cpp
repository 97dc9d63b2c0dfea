#include "runtime/completeness/doubtful_keys.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "runtime/completeness/likeness.h"
#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

/// With more names than this, they are codes that a program has made.
constexpr size_t most_names = 100'000;

bool is_total(const std::string& likeness) {
  return std::ranges::count(std::array{"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt",
                                       "totaal", "totale"},
                            likeness) > 0;
}

}  // namespace

Diagnostics find_doubtful_keys(const Context& context, TableId id, const Coverage& coverage) {
  const Table& table = context.program.tables[id];
  Diagnostics all;
  for (size_t key = 0; key < table.keys.size(); ++key) {
    const Column& column = context.program.columns[table.keys[key]];
    if (column.type.kind != Kind::text || column.type.enumeration != none) continue;
    std::unordered_set<int64_t> numbers;
    for (size_t series = 0; series < coverage.size() && numbers.size() <= most_names; ++series)
      numbers.insert(coverage.keys(series)[key]);
    if (numbers.size() > most_names) continue;
    std::vector<std::string_view> names;
    names.reserve(numbers.size());
    for (const int64_t number : numbers) names.emplace_back(context.texts[number]);
    std::ranges::sort(names);
    std::unordered_map<std::string, std::string_view> first_spellings;
    std::vector<std::string> pairs;
    for (const std::string_view name : names) {
      const auto [first, is_new] = first_spellings.emplace(likeness_of(name), name);
      if (!is_new && !first->first.empty())
        pairs.push_back(fmt::format("{} and {}", in_quotes(first->second), in_quotes(name)));
      if (!is_new || names.size() == 1 || !is_total(first->first)) continue;
      all.push_back(
          warning(Code::doubtful_key, fmt::format("`{}` has {} for `{}`, which looks like a row of totals",
                                                  table.name, in_quotes(name), column.name))
              .note(fmt::format("it is counted like any other; to pass it over, set `skip.\"{}\" = {}` in a "
                                "layout, under the file's own heading",
                                column.name, in_quotes(name))));
    }
    if (pairs.empty()) continue;
    Diagnostic& alike = all.emplace_back(warning(
        Code::doubtful_key, fmt::format("`{}` has values of `{}` that only look alike, and are kept apart",
                                        table.name, column.name)));
    alike.notes.assign(pairs.begin(),
                       pairs.begin() + static_cast<ptrdiff_t>(std::min(pairs.size(), listed_cases)));
    if (pairs.size() > listed_cases)
      alike.notes.push_back(fmt::format("and {} more", pairs.size() - listed_cases));
  }
  return all;
}

}  // namespace tariffc
