// Draws what depends on what, from left to right.
#pragma once

#include "tools/book/contents.h"

namespace tariffc::book {

/// From a target to one that depends on it.
using Arrow = std::pair<Span, Span>;

/// One SVG for each connected group of targets. An arrow that a longer path implies is left out. One that
/// closes a circle runs back, and is dashed.
std::string draw_graph(const Contents& contents, const std::set<Arrow>& arrows);

}  // namespace tariffc::book
