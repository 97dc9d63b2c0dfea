#include "runtime/input/text/records.h"

#include "runtime/messages/wording.h"

namespace tariffc {

bool Records::next() {
  while (at_ < chunk_.size()) {
    cells.clear();
    filled = 0;
    problem = {};
    line = next_line_++;
    do {
      const Cell cell = take_cell();
      if (cells.size() > most_columns) cells.pop_back();
      cells.push_back(cell);
      if (!(*this)[cells.size() - 1].empty()) filled = cells.size();
    } while (chunk_.text()[at_++] != '\n');
    if (filled > most_columns) problem = "the row has more than 16,384 cells";
    if (filled > 0 || !problem.empty()) return true;
  }
  return false;
}

Cell Records::take_cell() {
  const char* text = chunk_.data();
  const size_t begin = at_;
  while (text[at_] == ' ') ++at_;
  if (text[at_] == '"') return take_quoted(at_);
  while (text[at_] != delimiter_ && text[at_] != '\n') ++at_;
  const bool has_return = at_ > begin && text[at_ - 1] == '\r';
  return {static_cast<uint32_t>(begin), static_cast<uint32_t>(at_ - (has_return ? 1 : 0))};
}

Cell Records::take_quoted(size_t open) {
  const size_t close = closing_quote(chunk_.text(), open);
  Cell cell{static_cast<uint32_t>(open + 1), static_cast<uint32_t>(open + 1)};
  if (close == std::string_view::npos) {
    problem = "a quotation mark is never closed";
    at_ = chunk_.size() - 1;
    return cell;
  }
  char* text = chunk_.data();
  for (size_t at = open + 1; at < close;) {
    const char byte = text[at];
    next_line_ += byte == '\n' ? 1 : 0;
    at += byte == '"' ? 2 : 1;
    // A line break in a cell is the same text whichever line ends the file has.
    if (byte != '\r' || text[at] != '\n') text[cell.end++] = byte;
  }
  for (at_ = close + 1; text[at_] != delimiter_ && text[at_] != '\n'; ++at_) {
    if (text[at_] != ' ' && text[at_] != '\r') problem = "there is more text after a closing quotation mark";
  }
  return cell;
}

std::string_view Records::operator[](size_t index) const {
  if (index >= cells.size()) return {};
  return trim(chunk_.text().substr(cells[index].begin, cells[index].end - cells[index].begin));
}

std::vector<std::string> Records::texts(size_t first) const {
  std::vector<std::string> all;
  for (size_t index = first; index < filled; ++index) all.emplace_back((*this)[index]);
  return all;
}

}  // namespace tariffc
