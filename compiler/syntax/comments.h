// The comments and blank lines between two tokens.
#pragma once

#include <string_view>
#include <vector>

namespace tariffc::syntax {

/// Starts a comment that excuses the mutants of its line, or of the next if it stands alone.
inline constexpr std::string_view excuse_mark = "# survives: ";

/// Likewise, for what `verify --gaps` drops from the table, key, time or input that is declared on the line.
inline constexpr std::string_view absence_mark = "# may be absent: ";

/// Whether a comment gives a reason of either kind.
inline bool is_excuse(std::string_view comment) {
  return comment.starts_with(excuse_mark) || comment.starts_with(absence_mark);
}

/// Whether the line that holds byte `at` has a comment with that mark, or the comments just above have one.
bool is_excused(std::string_view text, size_t at, std::string_view mark);

struct Comments {
  std::string_view trailing;            ///< On the line of the token before.
  std::vector<std::string_view> lines;  ///< Whole lines. An empty one stands for any number of blank lines.

  bool any() const;
};

/// Reads bytes `begin` up to `end` of `text`, which hold no token.
Comments comments_between(std::string_view text, size_t begin, size_t end);

}  // namespace tariffc::syntax
