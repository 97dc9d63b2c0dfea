#include "runtime/input/text/grid.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

constexpr size_t largest_regular_chunk = size_t{2} << 20;

/// A repeated line of headings may bring its file's byte-order mark along.
template <class CellAt>
bool repeats(const Headings& headings, CellAt cell_at) {
  for (size_t i = headings.names.size(); i-- > 0;) {
    std::string_view text = trim(cell_at(i));
    if (i == 0 && text.starts_with("\xEF\xBB\xBF")) {
      text.remove_prefix(3);
      if (text.size() > 1 && text.starts_with('"') && text.ends_with('"'))
        text = text.substr(1, text.size() - 2);
    }
    if (text != headings.names[i]) return false;
  }
  return true;
}

/// Takes quotes and returns off the cells. False if some quote is not at the edge of a cell.
bool strip(Grid& grid, size_t quotes) {
  const char* text = grid.chunk.data();
  grid.ends.assign(grid.befores.begin() + 1, grid.befores.end());
  for (size_t last = grid.width - 1; last < grid.ends.size(); last += grid.width) {
    const uint32_t end = grid.ends[last];
    grid.ends[last] -= end != grid.befores[last] + 1 && text[end - 1] == '\r' ? 1 : 0;
  }
  for (size_t position = 0; position < grid.width && quotes > 0; ++position) {
    for (size_t cell = position; cell < grid.ends.size(); cell += grid.width) {
      const uint32_t begin = grid.befores[cell] + 1;
      if (text[begin] != '"') continue;
      if (grid.ends[cell] - begin < 2 || text[grid.ends[cell] - 1] != '"') return false;
      grid.befores[cell] = begin;
      --grid.ends[cell];
      quotes -= 2;
    }
  }
  return quotes == 0;
}

bool has_row_to_leave_out(const Grid& grid, const Headings& headings) {
  const Cells firsts = grid.column(0);
  const Cells lasts = grid.column(grid.width - 1);
  const auto may_be_space = [](char byte) { return static_cast<signed char>(byte) <= ' '; };
  const char heading_start = headings.names.back()[0];
  for (size_t row = 0; row < grid.rows(); ++row) {
    const std::string_view first = firsts[row];
    const char last_start = *lasts[row].data();
    if (!first.empty() && !may_be_space(first[0]) && last_start != heading_start && last_start != ' ')
      continue;
    size_t blanks = 0;
    while (blanks < grid.width && trim(grid.at(row, blanks)).empty()) ++blanks;
    if (blanks == grid.width || repeats(headings, [&](size_t i) { return grid.at(row, i); })) return true;
  }
  return false;
}

/// The quick way, for a chunk in which every line is a row of the right width. Leaves the text as it is.
bool split_regular(Grid& grid, const Headings& headings, size_t input) {
  const std::string_view text = grid.chunk.text();
  if (headings.section_end || text.size() > largest_regular_chunk) return false;
  Separators found = find_separators(text, headings.delimiter);
  if (found.places.size() - 1 != found.feeds * grid.width) return false;
  grid.befores = std::move(found.places);
  bool has_returns = false;
  for (size_t last = grid.width; last < grid.befores.size(); last += grid.width) {
    const char* end = text.data() + grid.befores[last];
    if (*end != '\n') return false;
    has_returns |= end[-1] == '\r';
  }
  if ((has_returns || found.quotes > 0) && !strip(grid, found.quotes)) return false;
  grid.origins.resize(found.feeds);
  const uint64_t first_line = grid.chunk.first_line;
  for (size_t row = 0; row < found.feeds; ++row) grid.origins[row] = Origin::of(input, first_line + row);
  return !has_row_to_leave_out(grid, headings);
}

/// Whether two neighbours could be one figure, cut at a thousands comma that had no quotes around it.
bool may_have_slipped(const Records& record) {
  constexpr std::string_view digits = "0123456789";
  for (size_t i = 1; i < record.filled; ++i) {
    const std::string_view head =
        record[i - 1].substr(std::min(record[i - 1].find_first_not_of("-$("), record[i - 1].size()));
    const std::string_view tail = record[i];
    if (!head.empty() && head.size() <= 3 && head.find_first_not_of(digits) == std::string_view::npos &&
        std::min(tail.find_first_not_of(digits), tail.size()) == 3)
      return true;
  }
  return false;
}

void split_carefully(Grid& grid, const Headings& headings, size_t input, const std::string& file) {
  // Empty cells at the end of a row are padding, unless they are what a slip has pushed out.
  std::vector<std::pair<size_t, uint64_t>> suspects;
  size_t fewest_cells = SIZE_MAX;
  std::vector<uint64_t> short_lines;
  for (Records record(grid.chunk, headings.delimiter); record.next();) {
    if (headings.section_end &&
        (record[0] != "D" || record.line < headings.line || record.line >= *headings.section_end))
      continue;
    const auto names_table = [&, at = size_t{0}](const std::string& word) mutable {
      return record[++at] == word;
    };
    if (!std::ranges::all_of(headings.record_name, names_table)) continue;
    if (std::ranges::count(headings.footers, lower_case(record[0])) > 0) continue;
    std::string problem(record.problem);
    if (headings.is_sheet) {
      size_t blanks = 0;
      while (blanks < std::min(grid.width, record.filled) && record[blanks].empty()) ++blanks;
      if (blanks == grid.width) continue;
      record.cells.resize(grid.width);
    } else if (problem.empty() && record.cells.size() < grid.width && headings.cells_read > 0 &&
               record.cells.size() >= headings.cells_read &&
               !(grid.chunk.lacks_line_end && record.bytes_used() == grid.chunk.size() &&
                 short_lines.empty() && record.cells.size() == headings.cells_read)) {
      short_lines.push_back(record.line);
      record.cells.resize(grid.width);
    } else if (problem.empty() && (record.cells.size() < grid.width || record.filled > grid.width)) {
      problem = fmt::format("the row has {}, but there are {}", counted(record.cells.size(), "cell"),
                            counted(grid.width, "heading"));
    }
    if (!problem.empty()) {
      if (grid.errors.size() < listed_errors)
        grid.errors.push_back(
            error(record.filled > most_columns ? Code::limit : Code::bad_row, problem)
                .in({file, record.line})
                .note(record.filled < grid.width &&
                              std::isalpha(static_cast<unsigned char>(*record[0].data())) != 0 &&
                              record[0].find(' ') != std::string_view::npos
                          ? fmt::format("if a footer starts here, set `footer = {}` in a layout; `skip` "
                                        "passes over such rows anywhere",
                                        in_quotes(record[0].substr(0, record[0].find(' '))))
                          : ""));
    } else if (!repeats(headings, [&](size_t i) { return record[i]; })) {
      fewest_cells = std::min(fewest_cells, record.cells.size());
      if (record.cells.size() > std::max(grid.width, headings.padded_width) && headings.delimiter == ',' &&
          may_have_slipped(record))
        suspects.emplace_back(record.cells.size(), record.line);
      grid.origins.push_back(Origin::of(input, record.line));
      for (size_t i = 0; i < grid.width; ++i) grid.add(record.cells[i]);
    }
    constexpr size_t most_cells = size_t{32} << 20;
    if (grid.ends.size() > most_cells) {
      grid.errors.push_back(error(Code::limit, "the sheet is far wider than its rows")
                                .in({file, record.line})
                                .note("save it as CSV"));
      return;
    }
  }
  // Where most rows leave their last cells off, that is the file's way. A few may each have lost one.
  if (!short_lines.empty() && 2 * short_lines.size() < grid.rows()) {
    grid.notices.push_back(
        warning(Code::bad_row,
                "some rows have fewer cells than the others, and are read as if the last were left off")
            .in({file, short_lines[0]})
            .note("if this row has lost a cell from its middle, its figures are in the wrong columns"));
  }
  for (const auto& [cells, line] : suspects) {
    if (cells == fewest_cells || grid.errors.size() >= listed_errors) continue;
    grid.errors.push_back(error(Code::bad_row, fmt::format("the row has {}, but others have {}",
                                                           counted(cells, "cell"), fewest_cells))
                              .in({file, line})
                              .note("a figure with a thousands comma needs quotation marks"));
  }
}

}  // namespace

Grid split(Chunk chunk, const Headings& headings, size_t input, const std::string& file) {
  Grid grid{std::move(chunk), headings.names.size()};
  if (split_regular(grid, headings, input)) return grid;
  grid = {std::move(grid.chunk), grid.width};
  split_carefully(grid, headings, input, file);
  return grid;
}

void Grid::leave_out(const std::vector<RowIndex>& unwanted) {
  Grid kept{.width = width};
  for (size_t row = 0; row < rows(); ++row) {
    if (std::ranges::binary_search(unwanted, row)) continue;
    kept.origins.push_back(origins[row]);
    for (size_t position = 0; position < width; ++position) {
      const auto begin = static_cast<uint32_t>(at(row, position).data() - chunk.text().data());
      kept.add({begin, begin + static_cast<uint32_t>(at(row, position).size())});
      if (!places.empty()) kept.places.push_back(place_of(row, position));
    }
  }
  std::tie(befores, ends, origins, places) = std::tuple(std::move(kept.befores), std::move(kept.ends),
                                                        std::move(kept.origins), std::move(kept.places));
}

Grid Grid::of(std::shared_ptr<const Block> block, size_t input) {
  Grid grid;
  grid.origins.resize(block->rows);
  for (size_t row = 0; row < block->rows; ++row)
    grid.origins[row] = Origin::of(input, block->first_line + row);
  grid.block = std::move(block);
  return grid;
}

Cells Grid::spelt_column(size_t position) const {
  auto& [text, commas] = spelt[position];
  if (commas.empty()) {
    std::string cells = ",";
    commas.assign(rows() + 1, 0);
    block->spell(position, cells, commas.data() + 1);
    text = Chunk(cells, 1);
  }
  return {text.text().begin(), commas.data(), commas.data() + 1, 1, rows()};
}

}  // namespace tariffc
