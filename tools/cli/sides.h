// The two sides of a `diff`, from the ways that its command line can name them.
#pragma once

#include <deque>

#include "compiler/pack.h"
#include "tools/changes/changes.h"
#include "tools/cli/console.h"
#include "tools/cli/options.h"

namespace tariffc::cli {

struct Sides {
  std::deque<Pack> packs;  ///< One, or the old and the new.
  std::array<audit::Edition, 2> editions{};
  std::array<std::string, 2> labels;
};

/// Nothing if a pack does not compile, which has then been reported.
std::unique_ptr<Sides> open_sides(const Options& options, const Console& console);

}  // namespace tariffc::cli
