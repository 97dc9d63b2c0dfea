// The small working pack that `init` writes.
#pragma once

#include <string>
#include <vector>

namespace tariffc::cli {

struct StarterFile {
  std::string path;
  std::string text;
};

/// `name` has only letters, digits, `-` and `_`.
std::vector<StarterFile> starter_files(const std::string& name);

}  // namespace tariffc::cli
