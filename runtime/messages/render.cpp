#include "runtime/messages/render.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

constexpr size_t widest_line = 200;

struct Mark {
  size_t column;
  size_t width;
  std::string text;
};

/// One source line and the marks under it.
struct Excerpt {
  int32_t file;
  Position position;
  size_t begin;
  std::string line;
  std::vector<Mark> marks;
};

std::string shown(std::string_view source) {
  std::string text(source);
  std::ranges::replace(text, '\t', ' ');
  return printable(text);
}

std::vector<Excerpt> excerpts_of(const Diagnostic& diagnostic, const Sources& sources) {
  std::vector<Excerpt> excerpts;
  for (const auto& [span, text] : diagnostic.labels) {
    const std::string_view source = sources[span.file].text;
    const size_t at = std::min<size_t>(span.begin, source.size());
    size_t begin = source.substr(0, at).rfind('\n') + 1;
    if (at - begin > widest_line) begin = at - (widest_line / 4);
    const size_t end = std::min({source.find_first_of("\r\n", at), source.size(), at + widest_line});
    auto found = std::ranges::find_if(excerpts, [&, file = span.file](const Excerpt& each) {
      return each.file == file && each.begin == begin;
    });
    if (found == excerpts.end()) {
      found = excerpts.insert(
          found, {span.file, position_of(sources, span), begin, shown(source.substr(begin, end - begin))});
    }
    const size_t width = count_characters(shown(source.substr(at, std::min<size_t>(span.end, end) - at)));
    found->marks.push_back({count_characters(shown(source.substr(begin, at - begin))),
                            std::max<size_t>(width, 1), printable(text)});
  }
  return excerpts;
}

/// The underlines, with the last label beside them and each earlier label on a line below.
std::vector<std::string> draw_marks(std::vector<Mark> marks) {
  std::ranges::stable_sort(marks, {}, &Mark::column);
  std::vector<std::string> lines(1);
  size_t column = 0;
  for (const Mark& mark : marks) {
    for (; column < mark.column + mark.width; ++column) lines[0] += column < mark.column ? " " : "─";
  }
  if (!marks.back().text.empty()) lines[0] += " " + marks.back().text;
  for (auto mark = marks.rbegin() + 1; mark != marks.rend(); ++mark) {
    if (!mark->text.empty()) lines.push_back(std::string(mark->column, ' ') + mark->text);
  }
  return lines;
}

}  // namespace

std::string render(const Diagnostic& diagnostic, const Sources& sources, bool colour) {
  constexpr std::array tints{"1;31", "1;33", "1;36"};
  const char* tint = tints[static_cast<size_t>(diagnostic.severity)];
  const auto paint = [&](std::string_view style, const std::string& text) {
    return colour ? fmt::format("\x1b[{}m{}\x1b[0m", style, text) : text;
  };
  const std::vector<Excerpt> excerpts = excerpts_of(diagnostic, sources);
  size_t gutter = 2;
  for (const Excerpt& each : excerpts) gutter = std::max(gutter, std::to_string(each.position.line).size());
  const std::string margin(gutter, ' ');

  std::string out =
      paint(tint, fmt::format("{}[{}]", name_of(diagnostic.severity), name_of(diagnostic.code)));
  out += paint("1", ": " + printable(diagnostic.message)) + "\n";
  if (!diagnostic.data.file.empty()) {
    out += fmt::format("{}{} {}\n", margin, paint("34", "┌─"), printable(describe(diagnostic.data)));
  }
  int32_t file = -1;
  for (const Excerpt& excerpt : excerpts) {
    if (excerpt.file != file) {
      out += fmt::format(
          "{}{} {}:{}:{}\n", margin, paint("34", file < 0 && diagnostic.data.file.empty() ? "┌─" : "├─"),
          printable(sources[excerpt.file].path), excerpt.position.line, excerpt.position.column);
    }
    file = excerpt.file;
    out += paint("34", fmt::format("{:>{}}│", excerpt.position.line, gutter));
    out += excerpt.line.empty() ? "\n" : " " + excerpt.line + "\n";
    for (const std::string& line : draw_marks(excerpt.marks)) {
      out += fmt::format("{}{} {}\n", margin, paint("34", "│"), paint(tint, line));
    }
  }
  for (const std::string& note : diagnostic.notes) {
    out += fmt::format("{}{} {}\n", margin, paint("34", "="), printable(note));
  }
  return out;
}

std::string render(const Diagnostics& diagnostics, const Sources& sources, bool colour) {
  std::string out;
  for (const Diagnostic& each : diagnostics) out += render(each, sources, colour);
  return out;
}

}  // namespace tariffc
