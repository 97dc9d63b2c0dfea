#include "runtime/input/layouts/headings.h"

#include <algorithm>

#include "runtime/input/files/bytes.h"
#include "runtime/messages/wording.h"

namespace tariffc {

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
    Entry entry{{program, name}};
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
