#include "runtime/input/text/chunks.h"

#include <algorithm>
#include <cstring>
#include <tuple>

namespace tariffc {
namespace {

constexpr size_t chunk_bytes = size_t{512} << 10;  // With its parsed form, this stays near a core.
constexpr size_t longest_record = size_t{16} << 20;
constexpr size_t npos = std::string_view::npos;

/// Whether the quote at `at` starts a cell, so that it opens a quoted one.
bool opens_quoted_cell(std::string_view text, size_t at, char delimiter) {
  while (at > 0 && text[at - 1] == ' ') --at;
  return at == 0 || text[at - 1] == delimiter || text[at - 1] == '\n';
}

/// The separator that the most lines in a row have the same number of, outside quotes. Title rows
/// and decimal commas do not agree with the headings in that way. A comma loses a tie, since it has other
/// uses.
char find_delimiter(std::string_view text) {
  constexpr size_t most_lines = 100;
  std::pair<size_t, size_t> best;
  char found = ',';
  for (const char choice : {',', ';', '\t'}) {
    std::pair<size_t, size_t> run;  // Lines, and separators in each.
    size_t count = 0;
    for (size_t at = 0, lines = 0; at < text.size() && lines < most_lines; ++at) {
      if (text[at] == '"' && opens_quoted_cell(text, at, choice))
        at = std::min(closing_quote(text, at), text.size() - 1);
      count += text[at] == choice ? 1 : 0;
      if (text[at] != '\n' && at + 1 < text.size()) continue;
      ++lines;
      if (count > 0) run = {count == run.second ? run.first + 1 : 1, count};
      if (run >= best && run.first > 0) std::tie(best, found) = std::pair(run, choice);
      count = 0;
    }
  }
  return found;
}

}  // namespace

void Chunk::resize(size_t size) {
  size_ = size;
  bytes_.resize(size + (2 * padding));
  std::memset(data() + size, 0, padding);
}

void Chunk::append(std::string_view text) {
  resize(size_ + text.size());
  text.copy(data() + size_ - text.size(), text.size());
}

void Chunk::remove_prefix(size_t bytes) {
  std::memmove(data(), data() + bytes, size_ - bytes);
  resize(size_ - bytes);
}

size_t closing_quote(std::string_view text, size_t at) {
  for (at = text.find('"', at + 1); at != npos && at + 1 < text.size() && text[at + 1] == '"';) {
    at = text.find('"', at + 2);
  }
  return at;
}

void ChunkReader::refuse(Code code, std::string message, std::string note) const {
  throw Refusal(error(code, std::move(message))
                    .in({input_.shown(), line_ == input_.first_line ? 0 : line_})
                    .note(std::move(note)));
}

void ChunkReader::inspect_start(Chunk& chunk) {
  delimiter_ = ',';
  if (input_.is_sheet) return;
  const std::string_view start = chunk.text();
  if (start.find('\0') != npos) refuse(Code::bad_file, "the file has zero bytes in it, so it is not text");
  const std::string_view sample = start.substr(0, piece_bytes);
  // Returns before a line feed are part of it, however many there are.
  std::ptrdiff_t lone_returns = 0;
  for (size_t at = 1; at < sample.size(); ++at)
    lone_returns += sample[at - 1] == '\r' && sample[at] != '\r' && sample[at] != '\n' ? 1 : 0;
  const std::ptrdiff_t feeds = std::ranges::count(sample, '\n');
  lines_end_in_return_ = lone_returns > 2 * feeds || (feeds == 0 && sample.ends_with('\r'));
  if (lines_end_in_return_) std::replace(chunk.data(), chunk.data() + chunk.size(), '\r', '\n');
  if (constexpr std::string_view mark = "\xEF\xBB\xBF"; start.starts_with(mark))
    chunk.remove_prefix(mark.size());
  if (!input_.is_plain_csv) delimiter_ = find_delimiter(chunk.text());
}

WholeRecords ChunkReader::whole_records(std::string_view text) const {
  if (const auto whole = find_whole_records(text, delimiter_)) return *whole;
  size_t end = 0;
  for (size_t at = 0;;) {
    size_t quote = text.find('"', at);
    while (quote != npos && !opens_quoted_cell(text, quote, delimiter_)) quote = text.find('"', quote + 1);
    if (const size_t feed = text.substr(at, quote - at).rfind('\n'); feed != npos) end = at + feed + 1;
    if (quote != npos) quote = closing_quote(text, quote);
    if (quote == npos) return {end, static_cast<uint64_t>(std::ranges::count(text.substr(0, end), '\n'))};
    at = quote + 1;
  }
}

std::optional<Chunk> ChunkReader::next() {
  while (!exhausted_) {
    if (rest_.size() > longest_record)
      refuse(Code::limit, "a row is longer than 16 MiB", "look for a quotation mark that is never closed");
    // The room doubles for a long row, up to the limit. A short text in memory needs only its own.
    const size_t usual = input_.text ? std::min(chunk_bytes, input_.text->size() + 1) : chunk_bytes;
    const size_t wanted = std::min(std::max(usual, 2 * rest_.size()), longest_record + 1) - rest_.size();
    Chunk chunk({}, line_);
    chunk.resize(rest_.size() + wanted);
    const size_t count = read_(chunk.data() + rest_.copy(chunk.data(), rest_.size()), wanted);
    exhausted_ = count < wanted;
    chunk.resize(rest_.size() + count);
    if (delimiter_ == 0) inspect_start(chunk);
    if (lines_end_in_return_) std::replace(chunk.data(), chunk.data() + chunk.size(), '\r', '\n');
    if (exhausted_) {
      if (chunk.size() == 0) break;
      chunk.is_last = true;
      chunk.lacks_line_end = !chunk.text().ends_with('\n');
      if (chunk.lacks_line_end) chunk.append("\n");
      return chunk;
    }
    // The end waits for the next chunk, so that a footer is all in the last.
    constexpr size_t held_back = 4096;
    WholeRecords whole =
        whole_records(chunk.text().substr(0, chunk.size() - std::min(chunk.size(), held_back)));
    if (whole.bytes == 0) whole = whole_records(chunk.text());
    rest_ = chunk.text().substr(whole.bytes);
    if (whole.bytes == 0) continue;
    chunk.resize(whole.bytes);
    line_ += whole.lines;
    return chunk;
  }
  return std::nullopt;
}

}  // namespace tariffc
