#include "runtime/input/layouts/headings.h"

#include <algorithm>

#include "runtime/input/files/bytes.h"
#include "runtime/messages/wording.h"
#include "runtime/program/currencies.h"

namespace tariffc {

std::optional<Unit> unit_named(const Program& program, std::string_view name) {
  constexpr size_t longest_name = 100;
  if (name.size() > longest_name) return std::nullopt;
  Unit unit{std::string(name)};
  int sign = 1;
  for (size_t at = 0; at <= name.size();) {
    const size_t end = std::min(name.find_first_of("/*-", at), name.size());
    const std::string part(trim(name.substr(at, end - at)));
    // Publishers write `KW` and `MWHR`, but `mW` is not `MW`.
    auto known = program.units.find(part);
    if (known == program.units.end() || part == "USD")
      known = program.units.find(std::string(sign_of_code(part)));
    if (std::string lower = lower_case(part);
        known == program.units.end() && lower.size() > 1 && !part.starts_with("mW")) {
      if (lower.ends_with("whr")) lower.pop_back();
      known =
          std::ranges::find(program.units, lower, [](const auto& each) { return lower_case(each.first); });
    }
    if (known == program.units.end()) return std::nullopt;
    unit.factor *= power(known->second.factor, sign);
    for (const auto& [base, exponent] : known->second.dimension) unit.dimension[base] += sign * exponent;
    if (unit.name[end] == '/') sign = -1;
    at = end + 1;
  }
  std::erase_if(unit.dimension, [](const auto& base) { return base.second == 0; });
  return unit;
}

std::optional<std::string_view> fill_of(std::string_view pattern, std::string_view text) {
  const size_t slot = pattern.find(pattern_slot);
  const std::string before = lower_case(trim(pattern.substr(0, slot)));
  const std::string after = lower_case(trim(pattern.substr(slot + pattern_slot.size())));
  const std::string lower = lower_case(text);
  if (lower.size() <= before.size() + after.size() || !lower.starts_with(before) || !lower.ends_with(after))
    return std::nullopt;
  return trim(text.substr(before.size(), text.size() - before.size() - after.size()));
}

std::string decoded(std::string_view text, const Layout& layout) {
  const auto converted = is_utf8(text)
                             ? std::nullopt
                             : to_utf8(text, layout.encoding.empty() ? "windows-1252" : layout.encoding);
  return converted.value_or(std::string(text));
}

HeadingIndex::HeadingIndex(const Program& program, const std::vector<std::string>& names,
                           const std::vector<std::string>& stated_units) {
  for (std::string_view name : names) {
    Entry entry{std::string(name)};
    const size_t open = name.find_last_of("([");
    if (open != std::string_view::npos && (name.ends_with(')') || name.ends_with(']'))) {
      entry.unit = unit_named(program, name.substr(open + 1, name.size() - open - 2));
      if (entry.unit) entry.bare = trim(name.substr(0, open));
    } else if (name.ends_with('%')) {
      entry.unit = unit_named(program, "%");
    }
    std::string whole(name);
    if (!entry.unit && entries.size() < stated_units.size()) {
      entry.unit = unit_named(program, stated_units[entries.size()]);
      if (entry.unit) whole += entry.unit->name;
    }
    entry.normalized = {normalize_heading(whole), normalize_heading(entry.bare)};
    entries.push_back(std::move(entry));
  }
}

std::vector<size_t> HeadingIndex::find(const std::vector<std::string>& names) const {
  std::vector<size_t> found;
  for (size_t form = 0; form < 2 && found.empty(); ++form) {
    for (const std::string& name : names) {
      const std::string wanted = normalize_heading(name);
      for (size_t position = 0; position < entries.size(); ++position) {
        // A heading of punctuation alone, such as `$`, must be written exactly.
        if (wanted.empty() ? entries[position].bare == name : entries[position].normalized[form] == wanted)
          found.push_back(position);
      }
    }
  }
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

}  // namespace tariffc
