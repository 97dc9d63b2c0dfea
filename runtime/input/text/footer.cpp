#include "runtime/input/text/footer.h"

#include <algorithm>

#include "runtime/messages/wording.h"

namespace tariffc {

std::optional<std::pair<std::string, uint64_t>> cut_footer(Chunk& chunk, const Headings& headings,
                                                           const std::string& start) {
  constexpr size_t most_lines = 100;
  const std::string padding{' ', '\r', '"', headings.delimiter};
  const auto stripped = [&](std::string_view line) {
    line.remove_suffix(line.size() - (line.find_last_not_of(padding) + 1));
    return line.substr(line.starts_with('"') ? 1 : 0);
  };
  const std::string_view text = chunk.text();
  std::optional<size_t> found;
  std::optional<size_t> below;  // Where the nearest line below starts that is not blank, if that has words.
  size_t end = text.size();
  for (size_t lines = 0; end > 0 && lines < most_lines; ++lines) {
    const size_t begin = end == 1 ? 0 : text.rfind('\n', end - 2) + 1;
    const std::string_view raw = text.substr(begin, end - 1 - begin);
    const std::string_view line = stripped(raw);
    end = begin;
    if (!start.empty()) {
      if (lower_case(line).starts_with(lower_case(start))) found = begin;
    } else if (line.empty()) {
      if (below) found = below;
    } else {
      // Prose has a space after its commas, and a row that was cut short has none.
      const bool is_quoted = raw.starts_with('"') && line.find('"') == std::string_view::npos;
      size_t cells = 1;
      for (size_t at = 0; !is_quoted && at < line.size(); ++at)
        cells += line[at] == headings.delimiter && line[at + 1] != ' ' ? 1 : 0;
      const auto commas = static_cast<size_t>(std::ranges::count(line, headings.delimiter));
      if (cells > 1 || headings.names.size() == 1 ||
          (!is_quoted && commas + 1 >= headings.names.size() &&
           std::isdigit(static_cast<unsigned char>(line.back())) != 0))
        break;
      const bool has_words = std::isdigit(static_cast<unsigned char>(line[0])) == 0 &&
                             line.find_first_of(" :") != std::string_view::npos;
      below = has_words ? std::optional(begin) : std::nullopt;
    }
  }
  // Within a quoted cell, a line is no line.
  if (!found || std::ranges::count(text.substr(*found), '"') % 2 != 0) return std::nullopt;
  std::pair footer(
      std::string(stripped(text.substr(*found, text.find('\n', *found) - *found))),
      chunk.first_line + static_cast<uint64_t>(std::ranges::count(text.substr(0, *found), '\n')));
  chunk.resize(*found);
  chunk.lacks_line_end = false;
  return footer;
}

}  // namespace tariffc
