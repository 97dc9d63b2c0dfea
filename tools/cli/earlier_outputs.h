// What an earlier run has left in an `--out` folder, which the next would not replace.
#pragma once

#include <filesystem>

#include "runtime/run/request.h"

namespace tariffc::cli {

struct EarlierOutputs {
  std::vector<std::string> obsolete;  ///< To be removed.
  Diagnostics notices;
};

/// Only a file that the folder's record lists, that is still as it was written, and that is not one of the
/// `inputs`, is obsolete. The next run writes those that are `replaced`.
EarlierOutputs find_earlier_outputs(const std::filesystem::path& folder,
                                    const std::vector<std::string>& replaced,
                                    const std::vector<Input>& inputs);

}  // namespace tariffc::cli
