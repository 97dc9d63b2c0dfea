// Where a pack's files are, and how they are read.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace tariffc {

/// Where a pack's text comes from. Paths are as messages will show them.
struct PackFiles {
  std::filesystem::path folder;
  std::vector<std::filesystem::path> rule_files;

  /// Throws a `Refusal` if the file cannot be read.
  std::function<std::string(const std::filesystem::path&)> read;

  /// Finds a pack that this one, or `from`, builds on. If null, that is `find_base`, on disk.
  std::function<std::optional<PackFiles>(const PackFiles& from, const std::string& name)> base_named;

  std::vector<std::string> settings;  ///< Each `NAME=VALUE` that `--set` gives.
  std::vector<std::pair<std::filesystem::path, std::string>>
      layouts;  ///< Each file that `--layout` gives, and its text.
  bool wants_base_examples = false;
  bool is_bases_only = false;  ///< Leaves out the pack's own rule files.
  std::map<std::string, std::string>
      library;  ///< By path: texts that take the place of this release's modules.
};

inline constexpr std::string_view manifest_name = "pack.toml";
inline constexpr size_t largest_rule_file = size_t{4} << 20;

/// The `.tariff` files in a folder and below it, leaving out hidden files and other packs.
PackFiles files_on_disk(const std::filesystem::path& folder);

/// A name is tried as a path from the pack's folder, then among the packs that ship, and then beside the
/// pack. `open` lists a folder that `from` can read a manifest in.
std::optional<PackFiles> find_base(const PackFiles& from, const std::filesystem::path& name,
                                   const std::function<PackFiles(const std::filesystem::path&)>& open = {});

/// Throws a `Refusal` if it cannot be read, or is too long for a rule file.
std::string read_from_disk(const std::filesystem::path& path);

bool is_pack(const std::filesystem::path& folder);

/// Where the packs that ship are. It is found from where the code lies, so that an installation can be moved.
std::filesystem::path shipped_folder();

}  // namespace tariffc
