// The small working pack that `init` writes.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace tariffc::cli {

struct StarterFile {
  std::string path;
  std::string text;
};

/// A pack's name, from its folder's.
std::string pack_name(const std::filesystem::path& folder);

/// Writes all or none. Throws a `Refusal` if any is there already.
void write_new_files(const std::filesystem::path& folder, const std::vector<StarterFile>& files);

/// `name` has only letters, digits, `-` and `_`.
std::vector<StarterFile> starter_files(const std::string& name);

}  // namespace tariffc::cli
