#include "compiler/pack_files.h"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "runtime/messages/diagnostic.h"

namespace tariffc {
namespace {

namespace fs = std::filesystem;

/// The program, the shared library or the Python module that this code is part of.
fs::path own_file() {
  Dl_info symbol;
  link_map* object = nullptr;
  dladdr1(reinterpret_cast<void*>(&own_file), &symbol, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP);
  // The loader has no name for the program itself.
  const bool is_program = object == nullptr || *object->l_name == '\0';
  std::error_code ignored;
  return fs::canonical(is_program ? "/proc/self/exe" : object->l_name, ignored);
}

}  // namespace

std::string read_from_disk(const fs::path& path) {
  const auto refuse = [&](Code code, std::string message) {
    return Refusal(error(code, std::move(message)).in({path}));
  };
  std::error_code problem;
  const size_t size = fs::file_size(path, problem);
  if (problem) throw refuse(Code::bad_file, "cannot read the file: " + problem.message());
  if (fs::canonical(path).extension() != path.extension())
    throw refuse(Code::bad_file, "this is a link to another kind of file, which a pack may not read");
  if (size > largest_rule_file)
    throw refuse(Code::limit, "a rule file cannot be larger than 4 MiB; split it");
  std::string text(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(text.data(), static_cast<std::streamsize>(size))) {
    throw refuse(Code::bad_file, fmt::format("cannot read the file: {}", std::strerror(errno)));
  }
  return text;
}

PackFiles files_on_disk(const fs::path& folder) {
  PackFiles files{folder, {}, read_from_disk};
  for (auto entry = fs::recursive_directory_iterator(folder); entry != fs::recursive_directory_iterator();
       ++entry) {
    const fs::path& path = entry->path();
    if (path.filename().string().starts_with('.') ||
        (entry->is_directory() && fs::exists(path / manifest_name))) {
      entry.disable_recursion_pending();
    } else if (path.extension() == ".tariff" && !entry->is_directory()) {
      files.rule_files.push_back(path.lexically_normal());
    }
  }
  std::ranges::sort(files.rule_files);
  return files;
}

std::optional<PackFiles> find_base(const PackFiles& from, const fs::path& name,
                                   const std::function<PackFiles(const fs::path&)>& open) {
  const auto at = [&](const fs::path& path) -> std::optional<PackFiles> {
    const fs::path folder = path.lexically_normal();
    try {
      from.read(folder / manifest_name);
    } catch (const Refusal&) {
      return std::nullopt;
    }
    if (open) return open(folder);
    PackFiles base = files_on_disk(folder);
    base.read = from.read;
    return base;
  };
  if (auto base = at(from.folder / name); base || name.has_parent_path()) return base;
  if (!is_pack(shipped_folder() / name)) return at(from.folder / ".." / name);
  return files_on_disk(shipped_folder() / name);
}

bool is_pack(const fs::path& folder) {
  std::error_code ignored;
  return fs::exists(folder / manifest_name, ignored);
}

// In the build folder and in the Python package, the packs are beside the code.
fs::path shipped_folder() {
  const fs::path here = own_file().parent_path();
  std::error_code ignored;
  for (const char* installed : {TARIFFC_PACKS_FROM_PROGRAM, TARIFFC_PACKS_FROM_LIBRARY}) {
    if (fs::is_directory(here / installed, ignored)) return fs::canonical(here / installed, ignored);
  }
  return fs::weakly_canonical(here / "packs", ignored);
}

}  // namespace tariffc
