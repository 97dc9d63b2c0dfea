// Draws a step curve.
#pragma once

#include "tools/book/curve_shapes.h"

namespace tariffc::book {

/// A figure with an SVG. Every step's height must have a size. A filled dot marks an end that is included.
std::string draw_curve(const CurveShape& shape);

}  // namespace tariffc::book
