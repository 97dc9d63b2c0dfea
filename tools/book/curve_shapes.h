// Works out the figures of written curves, under each era's parameters.
#pragma once

#include "compiler/compile.h"
#include "tools/book/contents.h"

namespace tariffc::book {

/// A place on an axis. It has no `size` if it depends on the row.
struct Mark {
  std::string label;
  std::optional<double> size;

  bool operator==(const Mark&) const = default;
};

struct StepShape {
  std::optional<Mark> end;  ///< None for `beyond`.
  bool includes_end = false;
  Mark height;  ///< At its end.
  bool slopes = false;

  bool operator==(const StepShape&) const = default;
};

struct CurveShape {
  std::vector<std::string> eras;  ///< Those in which it has this shape; none if that is all of them.
  std::optional<Mark> start;
  std::optional<Mark> first_height;  ///< If it slopes from its start.
  std::vector<StepShape> steps;
};

/// By the span of each curve's name. A curve of steps whose heights depend on the data has no shape of its
/// own; one that slopes is sketched.
std::map<Span, std::vector<CurveShape>> shapes_of_curves(const Contents& contents, const PackFiles& files);

}  // namespace tariffc::book
