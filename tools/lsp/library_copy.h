// The standard library lives in the binary, but an editor can only open files.
#pragma once

#include <string>

namespace tariffc::lsp {

/// For a module's path as messages show it, that of a read-only copy in the user's cache folder.
/// Any other path comes back as it is. Throws a `Refusal` if the copy cannot be written.
std::string path_to_open(const std::string& path);

}  // namespace tariffc::lsp
