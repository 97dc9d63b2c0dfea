// From a pack's files to a checked program.
#pragma once

#include <optional>

#include "compiler/pack.h"
#include "compiler/pack_files.h"
#include "compiler/syntax/tree.h"

namespace tariffc {

Pack compile(const PackFiles& files);

/// A pack that has its sources, zone and revisions, and is ready for `check`.
struct ParsedPack {
  Pack pack;
  syntax::Tree tree;
};

/// The first half of `compile`, for tools that work on the text's structure.
ParsedPack parse_pack(const PackFiles& files);

}  // namespace tariffc
