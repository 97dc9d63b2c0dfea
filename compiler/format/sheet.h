// A file's tokens, and what is to stand before each: spaces, or a new line. Tokens go by their numbers.
#pragma once

#include <string>

#include "compiler/syntax/comments.h"
#include "compiler/syntax/phrases.h"

namespace tariffc::formatting {

using syntax::Phrase;

inline constexpr size_t page_width = 110;
inline constexpr size_t indent_step = 2;

/// Every token starts one space after the last, unless a comment comes between. Lines are to be broken
/// from left to right, so that the column of the token in hand is always settled.
class Sheet {
 public:
  Sheet(std::string_view source, const syntax::Tokens& tokens);

  size_t size() const { return slots_.size() - 1; }
  std::string_view text(size_t token) const { return slots_[token].text; }
  void set_text(size_t token, std::string text) { slots_[token].text = std::move(text); }

  /// Takes away the space before `token`.
  void join(size_t token) { slots_[token].spaces = 0; }

  /// Says early that `token` will start a line, so that nothing around it `fits`.
  void promise_break(size_t token);

  /// Does nothing inside a line that an excuse for mutants speaks of, since that must stay one line.
  void break_before(size_t token, size_t indent);

  /// As `break_before`, but keeps a blank line that the author put there.
  void start_item(size_t token, size_t indent);

  /// Puts a blank line before `token` or the comments above it, unless there is one.
  void set_apart(size_t token);

  bool starts_line(size_t token) const { return slots_[token].starts_line; }
  bool has_lines_above(size_t token) const { return !slots_[token].above.lines.empty(); }
  bool is_one_line(size_t first, size_t last) const;
  size_t column(size_t token) const;

  /// Of the line that `token` is on.
  size_t indent(size_t token) const;

  /// Whether these tokens, and the closing marks after them, can stay on one line from where they start.
  bool fits(size_t first, size_t last) const;
  bool fits(const Phrase& phrase) const { return fits(phrase.first, phrase.last); }

  /// Pads before the `marks`, one to a line, to bring them into one column. Where that would overrun the
  /// page or leave a very wide gap, they make several columns.
  void align(const std::vector<size_t>& marks);

  std::string print(std::string_view line_ending) const;

 private:
  struct Slot {
    std::string text;
    syntax::Comments above;
    size_t spaces = 1;
    bool starts_line = false;
    bool is_placed = false;  ///< `indent` has been chosen. If not, a comment forced the break.
    size_t indent = 0;
    bool is_glued = false;
    bool keeps_blank = false;
  };

  void keep_excused_lines(const syntax::Tokens& tokens);
  size_t line_start(size_t token) const;
  size_t line_width(size_t token) const;
  std::vector<std::string_view> lines_above(size_t token) const;

  std::vector<Slot> slots_;  ///< The last has no token: it holds the comments that end the file.
};

}  // namespace tariffc::formatting
