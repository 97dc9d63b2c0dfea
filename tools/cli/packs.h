// Finds packs on disk from what the user typed.
#pragma once

#include <filesystem>

#include "compiler/compile.h"
#include "compiler/pack_files.h"
#include "tools/cli/console.h"
#include "tools/cli/options.h"

namespace tariffc::cli {

/// The folders of the packs that ship, in order of name.
std::vector<std::filesystem::path> shipped_packs();

/// `name` is a pack's folder, a file in one, or the name of a pack that ships.
std::filesystem::path find_pack(const std::string& name);

/// The packs at and under each path, each once. Throws a `Refusal` for a path with none.
std::vector<std::filesystem::path> find_packs(const std::vector<std::string>& paths);

/// Adds the `--layout` files, in the place of any of the same names.
void add_layouts(PackFiles& files, const Options& options);

/// The files of the pack in a folder, with the `--set` values and the layouts.
PackFiles files_of(const std::filesystem::path& folder, const Options& options);

/// Those of the pack or the stored run that `options` name.
PackFiles files_of(const Options& options);

/// Compiles a pack and, unless it has errors, does `work` with it. Reports what either has to say.
Status with_pack(const Options& options, const Console& console,
                 const std::function<Status(const Pack&)>& work);

}  // namespace tariffc::cli
