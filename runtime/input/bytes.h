// An input's content as UTF-8 bytes, whatever it is packed or encoded in.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "runtime/program/program.h"

namespace tariffc {

/// Fills a buffer, all of it unless the input has ended, and gives the count.
using ReadBytes = std::function<size_t(char* buffer, size_t capacity)>;

struct Input {
  TableId table = none;
  std::string name;                 ///< The path, or `-` for standard input.
  std::optional<std::string> text;  ///< If set, the content; `name` is then only for messages.
  uint64_t first_line = 1;
  bool is_example = false;  ///< Separated by commas, and in no layout.
  std::string member;       ///< If `name` is a zip archive, the file in it.
  ReadBytes stream;         ///< If set, gives the content, once; `name` is then only for messages.

  bool can_be_read_twice() const;
  std::string shown() const { return member.empty() ? name : name + ":" + member; }
};

/// The inputs that a path stands for: the files of a folder or a pattern, and the members of zip archives.
std::vector<Input> expand(TableId table, const std::string& path);

/// Undoes gzip and UTF-16. Both this and reading throw a `Refusal` if the input cannot be read.
/// `consumed` counts the bytes of the file itself.
ReadBytes open_bytes(const Input& input, uint64_t& consumed);

/// Nothing if `text` is not in that encoding, or there is no such encoding.
std::optional<std::string> to_utf8(std::string_view text, const std::string& encoding);

}  // namespace tariffc
