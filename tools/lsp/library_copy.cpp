#include "tools/lsp/library_copy.h"

#include <fmt/core.h>

#include <cstdlib>

#include "compiler/library.h"
#include "runtime/messages/diagnostic.h"
#include "runtime/output/draft.h"

namespace tariffc::lsp {
namespace {

namespace fs = std::filesystem;

fs::path cache_folder() {
  if (const char* cache = std::getenv("XDG_CACHE_HOME"); cache != nullptr && *cache == '/') return cache;
  if (const char* home = std::getenv("HOME"); home != nullptr && *home == '/')
    return fs::path(home) / ".cache";
  throw Refusal(error(Code::cannot_write, "to show the standard library, set HOME or XDG_CACHE_HOME"));
}

}  // namespace

std::string path_to_open(const std::string& path) {
  for (const LibraryModule& module : library_modules()) {
    if (path != fmt::format("<stdlib>/{}.tariff", module.name)) continue;
    // Each text has a folder of its own, so that two releases can run side by side.
    const fs::path copy = cache_folder() / "tariffc" /
                          fmt::format("{:x}", std::hash<std::string_view>()(module.text)) /
                          fs::path(path).filename();
    if (!fs::exists(copy)) {
      fs::create_directories(copy.parent_path());
      write_file(copy, module.text);
      fs::permissions(copy, fs::perms::owner_read | fs::perms::group_read | fs::perms::others_read);
    }
    return copy;
  }
  return path;
}

}  // namespace tariffc::lsp
