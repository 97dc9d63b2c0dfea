// A folder whose files and subfolders are named for the tables that they give.
#pragma once

#include <filesystem>

#include "runtime/program/program.h"

namespace tariffc {

struct InputFolder {
  /// Throws a `Refusal` if it cannot be listed, or gives no table.
  InputFolder(const Program& program, const std::filesystem::path& folder);

  std::vector<std::pair<TableId, std::filesystem::path>> inputs;  ///< In order of name.
  Diagnostics warnings;  ///< Of data that is named for no input table.
};

/// The input table that a file or folder is named for, up to its first dot; or `none`.
TableId table_of_file(const Program& program, const std::filesystem::path& path);

}  // namespace tariffc
