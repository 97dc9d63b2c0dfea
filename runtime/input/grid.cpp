#include "runtime/input/grid.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstring>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

constexpr size_t block_bytes = 64;
constexpr size_t npos = std::string_view::npos;

/// One bit for each of 64 bytes.
struct Marks {
  uint64_t delimiters = 0;
  uint64_t feeds = 0;
  uint64_t quotes = 0;
};

Marks find_marks(const char* block, char delimiter) {
  Marks marks;
#ifdef __SSE2__
  for (size_t at = 0; at < block_bytes; at += sizeof(__m128i)) {
    __m128i bytes;
    std::memcpy(&bytes, block + at, sizeof(bytes));
    const auto equal_to = [&](char byte) {
      return static_cast<uint64_t>(_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte)))) << at;
    };
    marks = {marks.delimiters | equal_to(delimiter), marks.feeds | equal_to('\n'),
             marks.quotes | equal_to('"')};
  }
#else
  for (size_t at = 0; at < block_bytes; ++at) {
    const auto equal_to = [&](char byte) { return static_cast<uint64_t>(block[at] == byte) << at; };
    marks = {marks.delimiters | equal_to(delimiter), marks.feeds | equal_to('\n'),
             marks.quotes | equal_to('"')};
  }
#endif
  return marks;
}

class Splitter {
 public:
  /// With no `headings`, stops after the first row, however wide it is.
  Splitter(Grid& grid, char delimiter, const Headings* headings, const std::string& file)
      : grid_(grid),
        text_(grid.chunk.text.get(), grid.chunk.size),
        delimiter_(delimiter),
        headings_(headings),
        file_(file),
        line_(grid.chunk.first_line),
        row_line_(line_) {
    // A cell takes at least a byte, and only the pages that are written to cost anything.
    const size_t padding = headings == nullptr ? 0 : headings->names.size();
    grid.cells = std::make_unique_for_overwrite<Grid::Cell[]>(text_.size() + padding + 1);
    row_ = grid.cells.get();
  }

  /// Gives the number of bytes used.
  size_t run() {
    Grid::Cell* out = row_;
    uint32_t begin = 0;
    for (size_t base = 0; base < text_.size(); base += block_bytes) {
      const Marks marks = find_marks(text_.data() + base, delimiter_);
      for (uint64_t all = marks.delimiters | marks.feeds | marks.quotes; all != 0; all &= all - 1) {
        auto at = static_cast<uint32_t>(base + static_cast<size_t>(std::countr_zero(all)));
        if (at < begin) continue;
        if ((marks.delimiters & all & -all) != 0) {
          *out++ = {std::exchange(begin, at + 1), at};
          continue;
        }
        if (text_[at] == '\n') {
          *out++ = {begin, at > begin && text_[at - 1] == '\r' ? at - 1 : at};
        } else if (trim(text_.substr(begin, at - begin)).empty() &&
                   opens_quoted_field(text_, at, delimiter_)) {
          at = take_quoted(at, *out++);
        } else {
          continue;
        }
        begin = at + 1;
        if (text_[at] != '\n') continue;
        out = end_row(out);
        if (headings_ == nullptr && grid_.rows() > 0) return begin;
      }
    }
    return text_.size();
  }

  uint64_t line() const { return line_; }

 private:
  /// Undoes the quoting in place, and gives the position of the separator after the cell.
  uint32_t take_quoted(uint32_t open, Grid::Cell& cell) {
    const size_t close = closing_quote(text_, open);
    cell = {open + 1, open + 1};
    if (close == npos) {
      problem_ = "a quotation mark is never closed";
      return static_cast<uint32_t>(text_.size() - 1);
    }
    char* text = grid_.chunk.text.get();
    for (size_t at = open + 1; at < close; at += text[at] == '"' ? 2 : 1) {
      if (text[at] == '\n') ++line_;
      text[cell.end++] = text[at];
    }
    size_t after = close + 1;
    for (; text[after] != delimiter_ && text[after] != '\n'; ++after) {
      if (text[after] != ' ' && text[after] != '\r')
        problem_ = "there is more text after a closing quotation mark";
    }
    return static_cast<uint32_t>(after);
  }

  std::string_view content(const Grid::Cell& cell) const {
    return trim(text_.substr(cell.begin, cell.end - cell.begin));
  }

  bool repeats_headings() const {
    for (size_t i = grid_.width; i-- > 0;) {
      if (i == 0 ? !content(row_[i]).ends_with(headings_->names[i]) : content(row_[i]) != headings_->names[i])
        return false;
    }
    return true;
  }

  /// Keeps or drops the row, and gives the place for the next cell.
  Grid::Cell* end_row(Grid::Cell* end) {
    const uint64_t line = std::exchange(row_line_, ++line_);
    const auto count = static_cast<size_t>(end - row_);
    size_t filled = count;
    while (filled > 0 && content(row_[filled - 1]).empty()) --filled;
    if (problem_.empty()) {
      if (filled == 0) return row_;
      if (headings_ == nullptr) grid_.width = filled;
      if (count < grid_.width || filled > grid_.width) {
        problem_ = fmt::format("the row has {}, but there are {}", counted(count, "cell"),
                               counted(grid_.width, "heading"));
      }
    }
    if (!problem_.empty()) {
      if (grid_.errors.size() < listed_errors)
        grid_.errors.push_back(error(Code::bad_row, problem_).in({file_, line}));
      problem_.clear();
    } else if (headings_ == nullptr || !repeats_headings()) {
      grid_.lines.push_back(line);
      row_ += grid_.width;
    }
    return row_;
  }

  Grid& grid_;
  std::string_view text_;
  char delimiter_;
  const Headings* headings_;
  const std::string& file_;
  uint64_t line_;
  uint64_t row_line_;
  Grid::Cell* row_ = nullptr;
  std::string problem_;
};

}  // namespace

Headings take_headings(Chunk& chunk, char delimiter, const std::string& file) {
  Grid grid{std::move(chunk)};
  Splitter splitter(grid, delimiter, nullptr, file);
  const size_t used = splitter.run();
  if (!grid.errors.empty()) throw Refusal(std::move(grid.errors.front()));
  Headings headings{{}, grid.rows() == 0 ? splitter.line() : grid.lines[0], delimiter};
  for (size_t column = 0; column < grid.width; ++column)
    headings.names.emplace_back(trim(grid.at(0, column)));
  chunk = std::move(grid.chunk);
  chunk.size -= used;
  chunk.first_line = splitter.line();
  std::memmove(chunk.text.get(), chunk.text.get() + used, chunk.size + Chunk::padding);
  return headings;
}

Grid split(Chunk chunk, const Headings& headings, const std::string& file) {
  Grid grid{std::move(chunk), headings.names.size()};
  Splitter(grid, headings.delimiter, &headings, file).run();
  return grid;
}

}  // namespace tariffc
