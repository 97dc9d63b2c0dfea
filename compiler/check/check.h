// Tree to program: resolves names, checks types, units, cycles and dates, and lowers everything that
// reads other rows to reductions.
#pragma once

#include "compiler/pack.h"
#include "compiler/syntax/tree.h"

namespace tariffc {

/// `pack.program` has its sources, zone and revisions already.
void check(const syntax::Tree& tree, Pack& pack);

}  // namespace tariffc
