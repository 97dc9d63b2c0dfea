// Replaces some of a folder's files together, and leaves the others as they are.
#pragma once

#include <vector>

#include "runtime/output/draft.h"

namespace tariffc {

/// Every method throws a `Refusal` if it cannot write.
class OutputFolder {
 public:
  struct File {
    std::string name;  ///< It may be in a subfolder.
    Draft* draft;
  };

  /// Makes the folder if it is not there, and waits until no other run is writing to it.
  explicit OutputFolder(const std::filesystem::path& path);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  /// The first of `files` is the one that describes the rest. However the process ends, the folder has all
  /// the old files or all the new. Where the file system cannot do that, a kill can leave some of one set,
  /// with the file that describes it, but never some of each.
  void replace(const std::vector<File>& files, const std::vector<std::string>& obsolete);

 private:
  std::filesystem::path path_;
  int lock_ = -1;
};

}  // namespace tariffc
