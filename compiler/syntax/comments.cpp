#include "compiler/syntax/comments.h"

#include <algorithm>

namespace tariffc::syntax {

bool Comments::any() const {
  return !trailing.empty() || std::ranges::any_of(lines, [](std::string_view line) { return !line.empty(); });
}

Comments comments_between(std::string_view text, size_t begin, size_t end) {
  Comments comments;
  for (size_t at = begin; at < end;) {
    const size_t stop = at + std::min(text.substr(at, end - at).find_first_of("\r\n"), end - at);
    std::string_view line = text.substr(at, stop - at);
    line.remove_prefix(std::min(line.find('#'), line.size()));
    line = line.substr(0, line.find_last_not_of(" \t") + 1);
    if (at == begin && begin > 0) {
      comments.trailing = line;
    } else if (!line.empty() || (stop < end && (comments.lines.empty() || !comments.lines.back().empty()))) {
      comments.lines.push_back(line);
    }
    at = stop + (text.substr(stop).starts_with("\r\n") ? 2 : 1);
  }
  return comments;
}

}  // namespace tariffc::syntax
