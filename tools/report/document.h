// A report as plain structure, from which both the text and the page are drawn.
#pragma once

#include <string>
#include <variant>
#include <vector>

namespace tariffc::report {

enum class Tone : uint8_t { plain, good, bad, unsure };

/// Level 1 is a section, level 2 an item in it.
struct Heading {
  std::string text;
  int level = 1;
  std::string badge;
  Tone tone = Tone::plain;
  std::string anchor;
};

/// Backticks mark names.
struct Paragraph {
  std::string text;
  Tone tone = Tone::plain;
};

struct Cell {
  Cell(std::string plain = {}) : text(std::move(plain)) {}
  Cell(const char* plain) : text(plain) {}
  Cell(std::string plain, std::string for_page, Tone shade = Tone::plain, std::string anchor = {})
      : text(std::move(plain)), on_page(std::move(for_page)), tone(shade), link(std::move(anchor)) {}

  std::string text;
  std::string on_page;  ///< If it is written otherwise there.
  Tone tone = Tone::plain;
  std::string link;  ///< The anchor of a heading.
};

/// In `alignment`, each column is `l` for words, `r` for figures, `m` for a line of a file or `c` for a
/// command.
struct Grid {
  std::string alignment;
  std::vector<std::string> headings;
  std::vector<std::vector<Cell>> rows;
  bool ends_in_total = false;
};

/// Of two sides, the words that differ are marked.
struct SideBySide {
  struct Side {
    std::string label;
    std::string caption;
    std::string code;
  };
  std::vector<Side> sides;
};

struct Tree {
  std::string name;
  std::string value;
  std::string remark;
  std::vector<std::string> code;
  std::vector<std::string> notes;
  std::vector<Tree> children;
};

/// Only the page draws these; the text has the same figures in a `Grid`.
struct Bars {
  struct Bar {
    std::string label;
    double size;
    std::string text;
  };
  std::string title;
  std::vector<Bar> bars;
  bool is_over_time = false;  ///< The bars stand side by side, and only some have labels.
};

/// Only the page draws this. Each lane has a cell for each period; equal neighbours are joined.
struct Timeline {
  std::vector<std::string> periods;
  std::vector<std::pair<std::string, std::vector<std::string>>> lanes;
};

struct Block;

/// The page shows its blocks on a click. The text has only the summary.
struct Folded {
  std::string summary;
  std::vector<Block> blocks;
  bool is_printed = false;
};

struct Block : std::variant<Heading, Paragraph, Grid, SideBySide, Tree, Bars, Timeline, Folded> {
  using variant::variant;
};

struct Document {
  std::string title;
  std::vector<Block> blocks;
};

std::string as_text(const Document& document);

/// One page that needs no other file, no script and no network.
std::string as_html(const Document& document);

// The pieces of `as_html`, for a page that adds markup of its own.
std::string as_html(const Block& block);
std::string html_page(std::string_view title, std::string_view body, std::string_view more_style = {});

/// Text with its backticked names set as code.
std::string prose(std::string_view text);

/// For HTML and XML. Control characters other than line feeds are spelt out.
std::string escape_markup(std::string_view text);

}  // namespace tariffc::report
