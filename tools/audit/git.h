// Reads a pack as it was in a git revision, without touching the working tree.
#pragma once

#include "compiler/compile.h"

namespace tariffc::audit {

/// Why `revision` names no commit in the repository around `folder`, in git's own words if it has any; or
/// nothing, if it names one.
std::optional<std::string> why_no_commit(const std::filesystem::path& folder, const std::string& revision);

/// The last commit that two have in common.
std::string merge_base(const std::filesystem::path& folder, const std::string& a, const std::string& b);

/// Paths show as `revision:folder/file`. Throws a `Refusal` if there is no such revision or pack.
PackFiles files_in_git(const std::filesystem::path& folder, const std::string& revision);

}  // namespace tariffc::audit
