#include "compiler/manifest/settings.h"

#include <algorithm>

#include "runtime/messages/wording.h"

namespace tariffc {

uint32_t Settings::offset_of(toml::source_position position) const {
  const std::string& source = sources_[file_].text;
  size_t at = 0;
  for (size_t line = 1; line < position.line && at < source.size(); ++line)
    at = std::min(source.find('\n', at), source.size() - 1) + 1;
  for (size_t column = 1; column < position.column && at < source.size(); ++column)
    at += character_length(std::string_view(source).substr(at));
  return static_cast<uint32_t>(at);
}

Span Settings::span_of(const toml::source_region& region) const {
  const uint32_t begin = offset_of(region.begin);
  return {file_, begin, std::max(begin, offset_of(region.end))};
}

void Settings::report(const toml::source_region& region, std::string message, std::string note) {
  constexpr size_t most_messages = 200;
  if (diagnostics_.size() > most_messages && has_errors(diagnostics_)) return;
  diagnostics_.push_back(
      error(Code::bad_manifest, std::move(message)).at(span_of(region)).note(std::move(note)));
}

void Settings::allow_only(const toml::table& table, const std::vector<std::string>& keys) {
  for (const auto& [key, node] : table) {
    if (std::ranges::count(keys, key.str()) > 0) continue;
    report(key.source(), fmt::format("there is no setting `{}`", key.str()),
           suggest(key.str(), keys, "settings here"));
  }
}

std::vector<std::pair<const toml::key*, const toml::table*>> Settings::sections(const toml::table& root,
                                                                                std::string_view group) {
  std::vector<std::pair<const toml::key*, const toml::table*>> found;
  const toml::node* node = root.get(group);
  if (node == nullptr) return found;
  const std::string form = fmt::format("write each as a section, `[{}.NAME]`", group);
  if (!node->is_table()) {
    report(node->source(), fmt::format("`{}` is not a set of sections", group), form);
    return found;
  }
  for (const auto& [key, section] : *node->as_table()) {
    if (section.is_table()) found.emplace_back(&key, section.as_table());
    if (!section.is_table()) report(key.source(), fmt::format("`{}` is not a section", key.str()), form);
  }
  // toml++ keeps keys sorted.
  std::ranges::sort(
      found, [](const auto& a, const auto& b) { return a.first->source().begin < b.first->source().begin; });
  return found;
}

std::optional<std::string> Settings::text(const toml::table& table, std::string_view key, bool required) {
  return get<std::string>(table, key, "a text in quotation marks", required);
}

std::optional<Date> Settings::date(const toml::table& table, std::string_view key) {
  const auto value = get<toml::date>(table, key, "a date without quotation marks, such as 2013-07-01");
  return value ? make_date(value->year, value->month, value->day) : std::nullopt;
}

std::optional<Zone> Settings::zone(const toml::table& table, std::string_view key, bool required) {
  const auto name = text(table, key, required);
  auto zone = name ? Zone::load(*name) : std::nullopt;
  if (name && !zone) {
    report(table.get(key)->source(), "there is no time zone " + in_quotes(*name),
           R"(give an IANA name, such as "America/New_York", or a fixed offset, such as "UTC-05:00")");
  }
  return zone;
}

std::vector<std::string> Settings::texts(const toml::node& node, std::string_view what) {
  if (node.is_string()) return {node.value_or(std::string())};
  std::vector<std::string> all;
  if (node.is_array() && node.is_homogeneous(toml::node_type::string)) {
    for (const toml::node& each : *node.as_array()) all.push_back(each.value_or(std::string()));
  }
  if (all.empty())
    report(node.source(), fmt::format("{} is a text in quotation marks, or a list of them", what));
  return all;
}

int Settings::choice(const toml::table& table, std::string_view key,
                     const std::vector<std::string>& choices) {
  const auto value = text(table, key);
  if (!value) return none;
  const auto found = std::ranges::find(choices, *value);
  if (found != choices.end()) return static_cast<int>(found - choices.begin());
  report(table.get(key)->source(), fmt::format("`{}` cannot be {}", key, in_quotes(*value)),
         suggest(*value, choices, "choices"));
  return none;
}

}  // namespace tariffc
