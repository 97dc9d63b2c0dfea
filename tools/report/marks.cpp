#include "tools/report/marks.h"

#include <algorithm>
#include <cctype>
#include <cstdint>

namespace tariffc::report {
namespace {

/// Names, figures and dates are one word each, and so are operators.
std::vector<std::string_view> words_of(std::string_view text) {
  const auto is_digit = [&](size_t at) { return at < text.size() && text[at] >= '0' && text[at] <= '9'; };
  const auto kind_at = [&](size_t at) {
    const auto byte = static_cast<unsigned char>(text[at]);
    const bool joins_digits =
        (byte == '.' || byte == '-' || byte == ':') && is_digit(at - 1) && is_digit(at + 1);
    if (std::isalnum(byte) != 0 || byte == '_' || byte == '$' || byte >= 0x80 || joins_digits) return 'w';
    return std::isspace(byte) != 0                                             ? ' '
           : std::string_view("<>=!").find(text[at]) != std::string_view::npos ? '='
                                                                               : '.';
  };
  std::vector<std::string_view> words;
  for (size_t begin = 0, end = 0; begin < text.size(); begin = end) {
    for (end = begin + 1; end < text.size() && kind_at(begin) != '.' && kind_at(end) == kind_at(begin);)
      ++end;
    if (kind_at(begin) != ' ') words.push_back(text.substr(begin, end - begin));
  }
  return words;
}

}  // namespace

std::vector<Stretch> align(const std::array<std::string_view, 2>& texts) {
  constexpr size_t most_pairs = size_t{1} << 24;
  const std::array words{words_of(texts[0]), words_of(texts[1])};
  const size_t rows = words[0].size();
  const size_t width = words[1].size() + 1;
  if (rows * width > most_pairs) return {{true, texts}};
  // The longest common subsequence of the words from each pair of places on.
  std::vector<uint16_t> common((rows + 1) * width);
  for (size_t a = rows; a-- > 0;) {
    for (size_t b = width - 1; b-- > 0;) {
      const size_t at = (a * width) + b;
      common[at] = words[0][a] == words[1][b] ? common[at + width + 1] + 1
                                              : std::max(common[at + width], common[at + 1]);
    }
  }
  std::vector<Stretch> stretches;
  std::array<std::string_view, 2> rest = texts;
  std::array<size_t, 2> next{};
  const auto matches = [&] {
    return next[0] < rows && next[1] + 1 < width && words[0][next[0]] == words[1][next[1]];
  };
  const auto cut_at = [&](size_t side, const char* end) {
    const std::string_view taken = rest[side].substr(0, static_cast<size_t>(end - rest[side].data()));
    rest[side].remove_prefix(taken.size());
    return taken;
  };
  for (bool differs = false; !rest[0].empty() || !rest[1].empty(); differs = !differs) {
    const std::array first = next;
    while (!differs && matches()) next = {next[0] + 1, next[1] + 1};
    while (differs && !matches() && (next[0] < rows || next[1] + 1 < width)) {
      const size_t at = (next[0] * width) + next[1];
      ++next[next[0] < rows && (next[1] + 1 == width || common[at + width] >= common[at + 1]) ? 0 : 1];
    }
    Stretch& stretch = stretches.emplace_back(Stretch{differs});
    // Spaces go with what is the same.
    for (size_t side = 0; side < 2; ++side) {
      const char* end =
          !differs ? (next[side] < words[side].size() ? words[side][next[side]].data() : texts[side].end())
          : next[side] > first[side] ? words[side][next[side] - 1].end()
                                     : rest[side].data();
      stretch.texts[side] = cut_at(side, end);
    }
  }
  return stretches;
}

}  // namespace tariffc::report
