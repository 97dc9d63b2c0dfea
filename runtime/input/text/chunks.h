// Cuts an input into chunks of whole CSV records, which threads can then parse apart.
#pragma once

#include <optional>
#include <string>

#include "runtime/input/files/bytes.h"
#include "runtime/input/text/marks.h"

namespace tariffc {

/// Text that has `padding` zeros on either side, which vector loads may touch.
class Chunk {
 public:
  static constexpr size_t padding = 64;

  Chunk() : Chunk({}, 1) {}
  Chunk(std::string_view text, uint64_t line) : first_line(line), bytes_(padding, '\0') { append(text); }

  char* data() { return bytes_.data() + padding; }
  std::string_view text() const { return {bytes_.data() + padding, size_}; }
  size_t size() const { return size_; }

  /// What the text grows by is left to be written.
  void resize(size_t size);
  void append(std::string_view text);
  void remove_prefix(size_t bytes);

  uint64_t first_line = 1;
  bool is_last = false;         ///< If so, it has at least the last few thousand bytes of the input.
  bool lacks_line_end = false;  ///< The input did, and may have been cut short.

 private:
  Buffer<char> bytes_;
  size_t size_ = 0;
};

class ChunkReader {
 public:
  /// Throws a `Refusal`, as does `next`, if the input cannot be read as text.
  explicit ChunkReader(const Input& input)
      : input_(input), read_(open_bytes(input, bytes_read_)), line_(input.first_line) {}
  ChunkReader(const ChunkReader&) = delete;
  ChunkReader& operator=(const ChunkReader&) = delete;

  /// Each ends in a line feed.
  std::optional<Chunk> next();

  /// Known once the first chunk has been read.
  char delimiter() const { return delimiter_; }
  uint64_t bytes_read() const { return bytes_read_; }

 private:
  void inspect_start(Chunk& chunk);
  WholeRecords whole_records(std::string_view text) const;
  [[noreturn]] void refuse(Code code, std::string message, std::string note = {}) const;

  const Input& input_;
  uint64_t bytes_read_ = 0;
  ReadBytes read_;
  std::string rest_;
  uint64_t line_;
  char delimiter_ = 0;
  bool lines_end_in_return_ = false;
  bool exhausted_ = false;
};

/// The closing quote of the cell that opens at `at`, or `npos`.
size_t closing_quote(std::string_view text, size_t at);

}  // namespace tariffc
