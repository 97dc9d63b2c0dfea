#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "tools/report/document.h"

namespace tariffc::report {
namespace {

class Writer {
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
  void operator()(const Bars& /*bars*/) {}
  void operator()(const Timeline& /*timeline*/) {}

  void operator()(const Grid& grid) {
    std::vector<std::vector<std::string>> rows = grid.rows;
    if (!grid.headings.empty()) rows.insert(rows.begin(), grid.headings);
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
      line(fmt::format("{}: {}", label, caption));
      if (!code.empty()) lines("    ", code);
    }
  }

 private:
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
  Writer writer;
  writer(Paragraph{document.title});
  for (const Block& block : document.blocks) std::visit(writer, block);
  return writer.out;
}

}  // namespace tariffc::report
