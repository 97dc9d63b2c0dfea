#include "compiler/format/sheet.h"

#include <algorithm>

#include "runtime/messages/wording.h"

namespace tariffc::formatting {
namespace {

constexpr size_t widest_padding = 32;

struct Line {
  std::string code;
  std::string_view comment;
};

bool is_closing(std::string_view text) { return text == ")" || text == "]" || text == "," || text == "in"; }

/// The comments that end neighbouring lines start in one column, if that keeps them on the page.
void append_comments(std::vector<Line>& lines) {
  for (auto begin = lines.begin(); begin != lines.end();) {
    const auto end = std::find_if(begin, lines.end(), [](const Line& line) { return line.comment.empty(); });
    size_t code = 0;
    size_t comment = 0;
    for (auto line = begin; line != end; ++line) {
      code = std::max(code, count_characters(line->code));
      comment = std::max(comment, count_characters(line->comment));
    }
    for (auto line = begin; line != end; ++line) {
      const size_t padding = code + 1 + comment <= page_width ? code - count_characters(line->code) : 0;
      line->code.append(padding + 1, ' ').append(line->comment);
    }
    begin = end == lines.end() ? end : end + 1;
  }
}

}  // namespace

Sheet::Sheet(std::string_view source, const syntax::Tokens& tokens) {
  size_t reached = 0;
  for (const syntax::Token& token : tokens) {
    slots_.push_back({std::string(token.text), syntax::comments_between(source, reached, token.span.begin)});
    slots_.back().starts_line = slots_.back().above.any();
    reached = token.span.end;
  }
  slots_.push_back({"", syntax::comments_between(source, reached, source.size())});
  for (Slot* edge : {&slots_.front(), &slots_.back()}) edge->starts_line = edge->is_placed = true;
  slots_.back().keeps_blank = !tokens.empty();
  keep_excused_lines(tokens);
}

void Sheet::keep_excused_lines(const syntax::Tokens& tokens) {
  for (size_t first = 0, end = 0; first < tokens.size(); first = end) {
    for (end = first + 1; end < tokens.size() && !tokens[end].starts_line;) ++end;
    const std::vector<std::string_view>& above = slots_[first].above.lines;
    const bool is_excused = (!above.empty() && above.back().starts_with(syntax::excuse_mark)) ||
                            slots_[end].above.trailing.find(syntax::excuse_mark) != std::string_view::npos;
    if (!is_excused) continue;
    slots_[first].starts_line = slots_[end].starts_line = true;
    for (size_t token = first + 1; token < end; ++token) slots_[token].is_glued = true;
  }
}

void Sheet::promise_break(size_t token) {
  if (!slots_[token].is_glued) slots_[token].starts_line = true;
}

void Sheet::break_before(size_t token, size_t indent) {
  Slot& slot = slots_[token];
  if (slot.is_glued) return;
  slot.starts_line = slot.is_placed = true;
  slot.indent = indent;
}

void Sheet::start_item(size_t token, size_t indent) {
  break_before(token, indent);
  slots_[token].keeps_blank = true;
}

void Sheet::set_apart(size_t token) {
  std::vector<std::string_view>& lines = slots_[token].above.lines;
  if (std::ranges::count(lines, "") == 0) lines.emplace(lines.begin());
}

bool Sheet::is_one_line(size_t first, size_t last) const {
  while (first < last && !slots_[first + 1].starts_line) ++first;
  return first >= last;
}

size_t Sheet::line_start(size_t token) const {
  while (!slots_[token].starts_line) --token;
  return token;
}

size_t Sheet::indent(size_t token) const {
  const size_t start = line_start(token);
  size_t placed = start;
  while (!slots_[placed].is_placed) --placed;
  return slots_[placed].indent + (placed == start ? 0 : indent_step);
}

size_t Sheet::column(size_t token) const {
  size_t column = indent(token);
  for (size_t at = line_start(token); at < token; ++at)
    column += count_characters(slots_[at].text) + slots_[at + 1].spaces;
  return column;
}

size_t Sheet::line_width(size_t token) const {
  while (!slots_[token + 1].starts_line) ++token;
  return column(token) + count_characters(slots_[token].text);
}

bool Sheet::fits(size_t first, size_t last) const {
  while (!slots_[last + 1].starts_line && is_closing(slots_[last + 1].text)) ++last;
  size_t width = column(first) + count_characters(slots_[first].text);
  for (size_t at = first + 1; at <= last && width <= page_width; ++at) {
    if (slots_[at].starts_line) return false;
    width += slots_[at].spaces + count_characters(slots_[at].text);
  }
  return width <= page_width;
}

void Sheet::align(const std::vector<size_t>& marks) {
  for (size_t begin = 0, end = 0; begin < marks.size(); begin = end) {
    size_t leftmost = SIZE_MAX;
    size_t rightmost = 0;
    size_t longest_rest = 0;
    for (end = begin; end < marks.size(); ++end) {
      const size_t at = column(marks[end]);
      const size_t right = std::max(rightmost, at);
      leftmost = std::min(leftmost, at);
      longest_rest = std::max(longest_rest, line_width(marks[end]) - at);
      if (end > begin && (right + longest_rest > page_width || right - leftmost > widest_padding)) break;
      rightmost = right;
    }
    for (size_t i = begin; i < end; ++i) slots_[marks[i]].spaces += rightmost - column(marks[i]);
  }
}

/// A blank line below a comment always stays, since it keeps the comment from speaking of what follows.
std::vector<std::string_view> Sheet::lines_above(size_t token) const {
  std::vector<std::string_view> lines = slots_[token].above.lines;
  if (!lines.empty() && lines.front().empty() && !slots_[token].keeps_blank) lines.erase(lines.begin());
  if (!lines.empty() && lines.back().empty() && (token == size() || text(token) == "}")) lines.pop_back();
  return lines;
}

std::string Sheet::print(std::string_view line_ending) const {
  std::vector<Line> lines;
  for (size_t token = 0; token < slots_.size(); ++token) {
    const Slot& slot = slots_[token];
    if (!slot.starts_line) {
      lines.back().code.append(slot.spaces, ' ').append(slot.text);
      continue;
    }
    if (token > 0) lines.back().comment = slot.above.trailing;
    const std::string margin(indent(token), ' ');
    const std::string inside = margin + std::string(slot.text == "}" ? indent_step : 0, ' ');
    for (const std::string_view line : lines_above(token))
      lines.push_back({line.empty() ? "" : inside + std::string(line)});
    if (token < size()) lines.push_back({margin + slot.text});
  }
  append_comments(lines);
  std::string text;
  for (const Line& line : lines) text.append(line.code).append(line_ending);
  return text;
}

}  // namespace tariffc::formatting
