// Typed access to pack.toml, with a message for every setting that is misspelt or of the wrong kind.
#pragma once

#include <fmt/core.h>
#include <toml++/toml.h>

#include "runtime/program/program.h"

namespace tariffc {

class Settings {
 public:
  Settings(const Sources& sources, int32_t file, Diagnostics& diagnostics)
      : sources_(sources), file_(file), diagnostics_(diagnostics) {}

  Span span_of(const toml::source_region& region) const;
  void report(const toml::source_region& region, std::string message, std::string note = {});
  void allow_only(const toml::table& table, const std::vector<std::string>& keys);

  /// The `[group.NAME]` sections, in the order written.
  std::vector<std::pair<const toml::key*, const toml::table*>> sections(const toml::table& root,
                                                                        std::string_view group);

  template <class T>
  std::optional<T> get(const toml::table& table, std::string_view key, std::string_view form,
                       bool required = false) {
    const toml::node* node = table.get(key);
    if (node == nullptr) {
      if (required)
        report({table.source().begin, table.source().begin}, fmt::format("`{}` must be set", key));
      return std::nullopt;
    }
    if (!node->is<T>()) report(node->source(), fmt::format("`{}` must be {}", key, form));
    return node->value_exact<T>();
  }

  std::optional<std::string> text(const toml::table& table, std::string_view key, bool required = false);
  std::optional<Date> date(const toml::table& table, std::string_view key);
  std::optional<Zone> zone(const toml::table& table, std::string_view key, bool required = false);

  /// One text or a list of them. Empty if it is neither.
  std::vector<std::string> texts(const toml::node& node, std::string_view what);

  /// The index of the setting's value among `choices`, or `none`.
  int choice(const toml::table& table, std::string_view key, const std::vector<std::string>& choices);

 private:
  uint32_t offset_of(toml::source_position position) const;

  const Sources& sources_;
  int32_t file_;
  Diagnostics& diagnostics_;
};

}  // namespace tariffc
