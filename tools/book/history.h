// A pack's revisions, and which version of each rule is in force when.
#pragma once

#include "tools/book/contents.h"

namespace tariffc::book {

/// A stretch of time in which no version changes, or the rules as one proposal would leave them.
struct Era {
  std::string label;
  Dating dating;  ///< Has an `as_of`.
};

/// The stretches in order of time, and then the proposals. At least one.
std::vector<Era> eras_of(const Program& program);

/// The table of revisions, and the timeline of versions. Empty if nothing is dated.
std::string history_html(const Contents& contents);

/// For a version of a dated column: its revision, and the days on which it holds.
std::string standing_html(const Contents& contents, const Schedule& enacted, ColumnId column, size_t version);

}  // namespace tariffc::book
