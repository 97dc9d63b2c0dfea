// A pack's sample data, as runs.
#pragma once

#include <filesystem>

#include "compiler/pack.h"
#include "runtime/run/request.h"

namespace tariffc {

struct Samples {
  std::vector<std::pair<std::string, Request>>
      runs;              ///< Each with its name, and with every table as an output.
  Diagnostics warnings;  ///< Of files under `sample` that are in none.
};

/// Those that pack.toml declares. Of the other files under `sample`, each folder's that are named for tables
/// make one more. Throws a `Refusal` if a file is not there.
Samples samples_of(const std::filesystem::path& folder, const Pack& pack);

}  // namespace tariffc
