// An input's content as UTF-8 bytes, whatever it is packed or encoded in.
#pragma once

#include "runtime/input/files/input.h"

namespace tariffc {

inline constexpr size_t piece_bytes = size_t{64} << 10;

/// Undoes gzip and UTF-16. Both this and reading throw a `Refusal` if the input cannot be read.
/// `consumed` counts the bytes of the file itself.
ReadBytes open_bytes(const Input& input, uint64_t& consumed);

/// Serves reads from the pieces that `next` makes, until it says that there are no more.
ReadBytes in_pieces(std::function<bool(std::string&)> next);

/// Throws if a file seems made to exhaust its reader.
void limit_expansion(const std::string& file, uint64_t packed, uint64_t unpacked);
[[noreturn]] void refuse_file(const std::string& file, std::string message, std::string note = {});

/// `UTF-16LE` or `UTF-16BE`, if text that starts so is in one of them.
std::optional<std::string> wide_encoding_of(std::string_view start);

/// Nothing if `text` is not in that encoding, or there is no such encoding.
std::optional<std::string> to_utf8(std::string_view text, const std::string& encoding);

}  // namespace tariffc
