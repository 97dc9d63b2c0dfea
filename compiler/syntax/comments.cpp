#include "compiler/syntax/comments.h"

#include <algorithm>

#include "runtime/messages/wording.h"

namespace tariffc::syntax {

bool Comments::any() const {
  return !trailing.empty() || std::ranges::any_of(lines, [](std::string_view line) { return !line.empty(); });
}

bool is_excused(std::string_view text, size_t at, std::string_view mark) {
  size_t begin = text.substr(0, at).rfind('\n') + 1;
  if (text.substr(begin, text.find('\n', begin) - begin).find(mark) != std::string_view::npos) return true;
  while (begin > 0) {
    const size_t above = text.substr(0, begin - 1).rfind('\n') + 1;
    const std::string_view line = trim(text.substr(above, begin - 1 - above));
    if (line.starts_with(mark)) return true;
    if (!line.starts_with('#')) break;
    begin = above;
  }
  return false;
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
