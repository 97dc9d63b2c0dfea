#include "runtime/input/chunks.h"

#include <algorithm>
#include <cstring>
#include <tuple>

namespace tariffc {
namespace {

constexpr size_t chunk_bytes = size_t{512} << 10;  // With its parsed form, this stays in a core's cache.
constexpr size_t longest_record = size_t{16} << 20;
constexpr size_t npos = std::string_view::npos;

/// Counts in byte-wide lanes, which the compiler turns into vector code.
uint64_t count_lines(std::string_view text) {
  constexpr size_t block = 240;
  uint64_t total = 0;
  for (; text.size() >= block; text.remove_prefix(block)) {
    uint8_t count = 0;
    for (size_t i = 0; i < block; ++i) count += text[i] == '\n' ? 1 : 0;
    total += count;
  }
  return total + static_cast<uint64_t>(std::ranges::count(text, '\n'));
}

/// The separator that the most lines in a row have the same number of, outside quotes. Title rows
/// and decimal commas do not agree with the headings in that way.
char find_delimiter(std::string_view text) {
  constexpr size_t most_lines = 100;
  std::pair<size_t, size_t> best;
  char found = ',';
  for (const char choice : {',', ';', '\t'}) {
    std::pair<size_t, size_t> run;  // Lines, and separators in each.
    size_t count = 0;
    for (size_t at = 0, lines = 0; at < text.size() && lines < most_lines; ++at) {
      if (text[at] == '"' && opens_quoted_field(text, at, choice))
        at = std::min(closing_quote(text, at), text.size() - 1);
      count += text[at] == choice ? 1 : 0;
      if (text[at] != '\n' && at + 1 < text.size()) continue;
      ++lines;
      if (count > 0) run = {count == run.second ? run.first + 1 : 1, count};
      if (run > best) std::tie(best, found) = std::pair(run, choice);
      count = 0;
    }
  }
  return found;
}

}  // namespace

bool opens_quoted_field(std::string_view text, size_t at, char delimiter) {
  while (at > 0 && text[at - 1] == ' ') --at;
  return at == 0 || text[at - 1] == delimiter || text[at - 1] == '\n';
}

size_t closing_quote(std::string_view text, size_t at) {
  for (at = text.find('"', at + 1); at != npos && at + 1 < text.size() && text[at + 1] == '"';) {
    at = text.find('"', at + 2);
  }
  return at;
}

void ChunkReader::refuse(std::string message, std::string note) const {
  throw Refusal(error(Code::bad_file, std::move(message))
                    .in({input_.shown(), line_ == input_.first_line ? 0 : line_})
                    .note(std::move(note)));
}

size_t ChunkReader::inspect_start(char* text, size_t size) {
  const std::string_view start(text, size);
  if (start.find('\0') != npos) refuse("the file has zero bytes in it, so it is not text");
  lines_end_in_return_ = std::ranges::count(start, '\r') > 2 * std::ranges::count(start, '\n');
  if (lines_end_in_return_) std::replace(text, text + size, '\r', '\n');
  if (constexpr std::string_view mark = "\xEF\xBB\xBF"; start.starts_with(mark)) {
    size -= mark.size();
    std::memmove(text, text + mark.size(), size);
  }
  delimiter_ = input_.is_example ? ',' : find_delimiter({text, size});
  return size;
}

size_t ChunkReader::whole_records(std::string_view text) const {
  size_t end = 0;
  for (size_t at = 0;;) {
    size_t quote = text.find('"', at);
    while (quote != npos && !opens_quoted_field(text, quote, delimiter_)) quote = text.find('"', quote + 1);
    if (const size_t feed = text.substr(at, quote - at).rfind('\n'); feed != npos) end = at + feed + 1;
    if (quote != npos) quote = closing_quote(text, quote);
    if (quote == npos) return end;
    at = quote + 1;
  }
}

std::optional<Chunk> ChunkReader::next() {
  while (!exhausted_) {
    if (rest_.size() > longest_record) {
      refuse("a row is longer than 16 MiB", "look for a quotation mark that is never closed");
    }
    const size_t wanted =
        input_.is_example && input_.text ? input_.text->size() + 1 : std::max(chunk_bytes, rest_.size());
    Chunk chunk{std::make_unique_for_overwrite<char[]>(rest_.size() + wanted + 1 + Chunk::padding), 0, line_};
    char* text = chunk.text.get();
    size_t size = rest_.copy(text, rest_.size());
    const size_t count = read_(text + size, wanted);
    exhausted_ = count < wanted;
    size += count;
    if (delimiter_ == 0) size = inspect_start(text, size);
    if (lines_end_in_return_) std::replace(text, text + size, '\r', '\n');
    if (exhausted_ && size > 0 && text[size - 1] != '\n') text[size++] = '\n';
    chunk.size = exhausted_ ? size : whole_records({text, size});
    rest_.assign(text + chunk.size, size - chunk.size);
    if (chunk.size == 0) continue;
    std::memset(text + chunk.size, 0, Chunk::padding);
    line_ += count_lines({text, chunk.size});
    return chunk;
  }
  return std::nullopt;
}

}  // namespace tariffc
