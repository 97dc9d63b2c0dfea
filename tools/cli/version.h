// What release this is.
#pragma once

#include <string>

namespace tariffc::cli {

std::string engine_version();

/// For `--version`: also the language, LLVM and tzdata.
std::string version_line();

}  // namespace tariffc::cli
