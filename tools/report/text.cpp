#include <fmt/core.h>

#include <algorithm>

#include "runtime/messages/wording.h"
#include "tools/report/document.h"
#include "tools/report/marks.h"

namespace tariffc::report {
namespace {

class TextWriter {
 public:
  std::string out;

  void operator()(const Heading& heading) {
    indent_ = heading.level == 1 ? "" : "  ";
    out += "\n";
    line(heading.badge.empty() ? heading.text : fmt::format("{}: {}", heading.text, heading.badge));
    indent_ += "  ";
  }

  void operator()(const Paragraph& paragraph) { line(paragraph.text); }
  void operator()(const Tree& tree) { branch(tree, "", ""); }
  void operator()(const Folded& folded) { line(folded.summary); }
  void operator()(const Bars& /*bars*/) {}
  void operator()(const Timeline& /*timeline*/) {}

  void operator()(const Grid& grid) {
    std::vector<std::vector<std::string>> rows;
    if (!grid.headings.empty()) rows.push_back(grid.headings);
    for (const std::vector<Cell>& cells : grid.rows)
      std::ranges::transform(cells, std::back_inserter(rows.emplace_back()), &Cell::text);
    std::vector<size_t> widths(grid.alignment.size());
    for (auto& row : rows) {
      for (size_t i = 0; i < row.size(); ++i)
        widths[i] = std::max(widths[i], count_characters(row[i] = printable(row[i])));
    }
    for (const auto& row : rows) {
      std::string text;
      for (size_t i = 0; i < row.size() && grid.alignment[i] != 'c'; ++i) {
        const std::string padding(widths[i] - count_characters(row[i]), ' ');
        text += (grid.alignment[i] == 'r' ? padding + row[i] : row[i] + padding) + "  ";
      }
      line(text);
      if (grid.alignment.ends_with('c') && &row != rows.data() && !row.back().empty())
        line("  " + row.back());
    }
  }

  void operator()(const SideBySide& pair) {
    for (const auto& [label, caption, code] : pair.sides) {
      if (!label.empty() || !caption.empty()) line(fmt::format("{}: {}", label, caption));
      if (!code.empty()) lines("    ", code);
    }
    if (pair.sides.size() == 2) name_edits({pair.sides[0].code, pair.sides[1].code});
  }

 private:
  /// If they are few, and small enough to be missed.
  void name_edits(const std::array<std::string_view, 2>& codes) {
    constexpr size_t most_edits = 3;
    std::vector<std::string> edits;
    size_t length = 0;
    for (const auto& [differs, texts] : align(codes)) {
      if (!differs) continue;
      if (std::ranges::any_of(texts,
                              [](std::string_view it) { return it.find('\n') != std::string_view::npos; }))
        return;
      length += texts[0].size() + texts[1].size();
      edits.push_back(texts[0].empty()   ? fmt::format("`{}` is added", texts[1])
                      : texts[1].empty() ? fmt::format("`{}` is dropped", texts[0])
                                         : fmt::format("`{}` is now `{}`", texts[0], texts[1]));
    }
    if (!edits.empty() && edits.size() <= most_edits && 3 * length < codes[0].size() + codes[1].size())
      line("Edited: " + list_words(edits) + ".");
  }

  void line(const std::string& text) {
    const std::string whole = indent_ + printable(text);
    out += whole.substr(0, whole.find_last_not_of(' ') + 1) + "\n";
  }

  void lines(const std::string& prefix, std::string_view text) {
    for (size_t begin = 0; begin <= text.size();) {
      const size_t end = std::min(text.find('\n', begin), text.size());
      line(prefix + std::string(text.substr(begin, end - begin)));
      begin = end + 1;
    }
  }

  void branch(const Tree& tree, const std::string& first, const std::string& rest) {
    line(first + tree.name + (tree.value.empty() ? "" : " = " + tree.value) +
         (tree.remark.empty() ? "" : "  (" + tree.remark + ")"));
    const std::string inside = rest + (tree.children.empty() ? "  " : "│ ");
    for (const std::string& code : tree.code) {
      lines(inside + "= ", code.substr(0, code.find('\n')));
      if (const size_t end = code.find('\n'); end != std::string::npos)
        lines(inside + "  ", code.substr(end + 1));
    }
    for (const std::string& note : tree.notes) line(inside + note);
    for (const Tree& child : tree.children) {
      const bool is_last = &child == &tree.children.back();
      branch(child, rest + (is_last ? "└─ " : "├─ "), rest + (is_last ? "   " : "│  "));
    }
  }

  std::string indent_;
};

}  // namespace

std::string as_text(const Document& document) {
  TextWriter writer;
  writer(Paragraph{document.title});
  for (const Block& block : document.blocks) std::visit(writer, block);
  return writer.out;
}

}  // namespace tariffc::report
