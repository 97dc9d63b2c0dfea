#include "runtime/input/chunks.h"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>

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

/// The separator that the heading line has most of, outside quotes.
char find_delimiter(std::string_view text) {
  constexpr std::string_view choices = ",;\t";
  std::array<size_t, choices.size()> counts{};
  bool inside_quotes = false;
  for (const char byte : text.substr(std::min(text.find_first_not_of(" \r\n"), text.size()))) {
    if (byte == '"') inside_quotes = !inside_quotes;
    if (inside_quotes) continue;
    if (byte == '\n') break;
    if (const size_t choice = choices.find(byte); choice != npos) ++counts[choice];
  }
  return choices[static_cast<size_t>(std::ranges::max_element(counts) - counts.begin())];
}

}  // namespace

bool Input::can_be_read_twice() const {
  std::error_code ignored;
  return text || (name != "-" && std::filesystem::is_regular_file(name, ignored));
}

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

ChunkReader::ChunkReader(const Input& input)
    : input_(input), file_(nullptr, std::fclose), line_(input.first_line) {
  if (input.text) return;
  if (input.name == "-") {
    file_ = {stdin, [](FILE*) { return 0; }};
    return;
  }
  file_.reset(std::fopen(input.name.c_str(), "rb"));
  if (!file_) refuse(fmt::format("cannot open the file: {}", std::strerror(errno)));
}

void ChunkReader::refuse(std::string message, std::string note) const {
  throw Refusal(error(Code::bad_file, std::move(message))
                    .in({input_.name, line_ == input_.first_line ? 0 : line_})
                    .note(std::move(note)));
}

size_t ChunkReader::fill(char* buffer, size_t capacity) {
  const size_t count = input_.text ? input_.text->copy(buffer, capacity, bytes_read_)
                                   : std::fread(buffer, 1, capacity, file_.get());
  if (file_ && std::ferror(file_.get()) != 0)
    refuse(fmt::format("cannot read the file: {}", std::strerror(errno)));
  bytes_read_ += count;
  exhausted_ = count < capacity;
  return count;
}

size_t ChunkReader::inspect_start(char* text, size_t size) {
  const std::string_view start(text, size);
  if (start.starts_with("PK\x03\x04") || start.starts_with("\x1F\x8B")) {
    refuse("this is a workbook or an archive, not CSV text", "unpack it, or save it as CSV");
  }
  if (start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF") ||
      start.substr(0, 200).find('\0') != npos) {
    refuse("the file is not UTF-8 text; it may be UTF-16", "save it as \"CSV UTF-8\"");
  }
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
    size += fill(text + size, wanted);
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
