// Cuts an input into chunks of whole CSV records, which threads can then parse apart.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "runtime/input/bytes.h"

namespace tariffc {

/// Text that ends in a line feed, followed by `padding` zeros that vector loads may touch.
struct Chunk {
  static constexpr size_t padding = 64;
  std::unique_ptr<char[]> text;
  size_t size = 0;
  uint64_t first_line = 1;
};

class ChunkReader {
 public:
  /// Throws a `Refusal`, as does `next`, if the input cannot be read as text.
  explicit ChunkReader(const Input& input)
      : input_(input), read_(open_bytes(input, bytes_read_)), line_(input.first_line) {}
  ChunkReader(const ChunkReader&) = delete;
  ChunkReader& operator=(const ChunkReader&) = delete;

  std::optional<Chunk> next();

  /// Known once the first chunk has been read.
  char delimiter() const { return delimiter_; }
  uint64_t bytes_read() const { return bytes_read_; }

 private:
  size_t inspect_start(char* text, size_t size);
  size_t whole_records(std::string_view text) const;
  [[noreturn]] void refuse(std::string message, std::string note = {}) const;

  const Input& input_;
  uint64_t bytes_read_ = 0;
  ReadBytes read_;
  std::string rest_;
  uint64_t line_;
  char delimiter_ = 0;
  bool lines_end_in_return_ = false;
  bool exhausted_ = false;
};

/// Whether the quote at `at` starts a field, so that it opens a quoted one.
bool opens_quoted_field(std::string_view text, size_t at, char delimiter);

/// The closing quote of the field that opens at `at`, or `npos`.
size_t closing_quote(std::string_view text, size_t at);

}  // namespace tariffc
