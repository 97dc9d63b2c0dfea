#include "tools/cli/packs.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/messages/wording.h"
#include "tools/cli/stored_run.h"

namespace tariffc::cli {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> packs_under(const fs::path& folder) {
  std::vector<fs::path> found;
  if (is_pack(folder)) found.push_back(folder);
  std::error_code ignored;
  for (auto entry =
           fs::recursive_directory_iterator(folder, fs::directory_options::skip_permission_denied, ignored);
       entry != fs::recursive_directory_iterator(); ++entry) {
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (entry->is_directory(ignored) && is_pack(entry->path())) {
      found.push_back(entry->path());
    }
  }
  std::ranges::sort(found);
  return found;
}

}  // namespace

std::vector<fs::path> shipped_packs() { return packs_under(shipped_folder()); }

fs::path find_pack(const std::string& name) {
  fs::path path = name;
  if (is_pack(path)) return path;
  std::error_code ignored;
  const bool is_part = (path.extension() == ".tariff" || path.filename() == manifest_name) &&
                       fs::is_regular_file(path, ignored);
  if (is_part && is_pack(path.parent_path())) return path.has_parent_path() ? path.parent_path() : ".";
  if (!path.has_parent_path() && is_pack(shipped_folder() / path)) return shipped_folder() / path;
  if (fs::exists(path, ignored)) {
    throw Refusal(error(Code::usage, fmt::format("`{}` is not a pack", name))
                      .note("a pack is a folder with a pack.toml and `.tariff` files"));
  }
  std::vector<std::string> names;
  for (const fs::path& each : shipped_packs()) names.push_back(each.filename());
  throw Refusal(
      error(Code::usage, fmt::format("there is no folder `{}`, and no pack of that name ships", name))
          .note(suggest(path.filename().string(), names, "packs that ship")));
}

std::vector<fs::path> find_packs(const std::vector<std::string>& paths) {
  std::vector<fs::path> all;
  for (const std::string& path : paths) {
    std::vector<fs::path> found = packs_under(path);
    if (found.empty()) found.push_back(find_pack(path));
    for (const fs::path& each : found) {
      if (std::ranges::none_of(all, [&](const fs::path& other) { return fs::equivalent(each, other); }))
        all.push_back(each);
    }
  }
  return all;
}

void add_layouts(PackFiles& files, const Options& options) {
  for (const std::string& path : options.layouts) {
    std::erase_if(files.layouts, [&](const auto& layout) { return layout.first == path; });
    files.layouts.emplace_back(path, read_from_disk(path));
  }
}

PackFiles files_of(const fs::path& folder, const Options& options) {
  PackFiles files = files_on_disk(folder);
  files.settings = options.settings;
  add_layouts(files, options);
  return files;
}

PackFiles files_of(const Options& options) {
  if (!options.stored) return files_of(find_pack(options.pack), options);
  PackFiles files = files_in(options.stored->snapshot());
  files.settings = options.settings;
  add_layouts(files, options);
  return files;
}

Status with_pack(const Options& options, const Console& console,
                 const std::function<Status(const Pack&)>& work) {
  const Pack pack = compile(files_of(options));
  console.report(pack.diagnostics, pack.program.sources);
  if (has_errors(pack.diagnostics)) return Status::wrong;
  try {
    console.report(unread_files(pack.program, options));
    return work(pack);
  } catch (const Refusal& refusal) {
    console.report(refusal.diagnostics, pack.program.sources);
    return Status::wrong;
  }
}

}  // namespace tariffc::cli
