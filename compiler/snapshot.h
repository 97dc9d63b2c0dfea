// All that is needed to compile a pack again, when or where its files are not to be had.
#pragma once

#include "compiler/pack.h"
#include "compiler/pack_files.h"

namespace tariffc {

struct Snapshot : Listings {
  std::vector<std::string> settings;
  std::map<std::filesystem::path, std::string>
      texts;  ///< Also of manifests, imports and the standard library.
};

Snapshot snapshot_of(const Pack& pack);

PackFiles files_in(Snapshot snapshot);

}  // namespace tariffc
