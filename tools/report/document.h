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
};

/// Backticks mark names.
struct Paragraph {
  std::string text;
  Tone tone = Tone::plain;
};

/// In `alignment`, each column is `l` for words, `r` for figures or `c` for a command.
struct Grid {
  std::string alignment;
  std::vector<std::string> headings;
  std::vector<std::vector<std::string>> rows;
};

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
};

/// Only the page draws this. Each lane has a cell for each period; equal neighbours are joined.
struct Timeline {
  std::vector<std::string> periods;
  std::vector<std::pair<std::string, std::vector<std::string>>> lanes;
};

using Block = std::variant<Heading, Paragraph, Grid, SideBySide, Tree, Bars, Timeline>;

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
