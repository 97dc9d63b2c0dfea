// From a pack's files to a checked program.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "compiler/pack.h"
#include "compiler/syntax/tree.h"

namespace tariffc {

/// Where a pack's text comes from. Paths are as messages will show them.
struct PackFiles {
  std::filesystem::path folder;
  std::vector<std::filesystem::path> rule_files;

  /// Throws a `Refusal` if the file cannot be read.
  std::function<std::string(const std::filesystem::path&)> read;
};

inline constexpr std::string_view manifest_name = "pack.toml";
inline constexpr size_t largest_rule_file = size_t{4} << 20;

/// The `.tariff` files in a folder and below it, leaving out hidden files and other packs.
PackFiles files_on_disk(const std::filesystem::path& folder);

Pack compile(const PackFiles& files);

/// A pack that has its sources, zone and revisions, and is ready for `check`.
struct ParsedPack {
  Pack pack;
  syntax::Tree tree;
};

/// The first half of `compile`, for tools that work on the text's structure.
ParsedPack parse_pack(const PackFiles& files);

}  // namespace tariffc
