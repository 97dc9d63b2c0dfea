// A file that vanishes when it is closed, however the process ends.
#pragma once

#include <filesystem>

namespace tariffc {

/// Opens one for reading and writing, with the mode that a new file would have. As `open`, gives -1 on
/// failure.
int open_nameless(const std::filesystem::path& folder);

/// `TMPDIR`, or else `/tmp`.
std::filesystem::path temporary_folder();

}  // namespace tariffc
