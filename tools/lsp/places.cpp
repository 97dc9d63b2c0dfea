#include "tools/lsp/places.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

namespace tariffc::lsp {
namespace {

constexpr std::string_view file_scheme = "file:";

/// The UTF-16 code units of the character that this byte of UTF-8 starts; 0 if it starts none.
size_t units_of(char byte) {
  const auto bits = static_cast<unsigned char>(byte);
  return bits >= 0xF0 ? 2 : (bits & 0xC0) == 0x80 ? 0 : 1;
}

}  // namespace

Lines::Lines(std::string_view text) : text_(text) {
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\n' || (text[at] == '\r' && !text.substr(at).starts_with("\r\n")))
      starts_.push_back(at + 1);
  }
}

Point Lines::point_of(size_t offset) const {
  offset = std::min(offset, text_.size());
  Point point{static_cast<size_t>(std::ranges::upper_bound(starts_, offset) - starts_.begin()) - 1};
  for (size_t at = starts_[point.line]; at < offset; ++at) point.character += units_of(text_[at]);
  return point;
}

size_t Lines::offset_of(Point point) const {
  if (point.line >= starts_.size()) return text_.size();
  size_t at = starts_[point.line];
  for (size_t units = 0; at < text_.size() && text_[at] != '\r' && text_[at] != '\n'; ++at) {
    units += units_of(text_[at]);
    if (units > point.character) break;
  }
  return at;
}

std::string path_of_uri(const std::string& uri) {
  if (!uri.starts_with(file_scheme)) return uri;
  size_t at = file_scheme.size();
  if (uri.compare(at, 2, "//") == 0) at = uri.find('/', at + 2);
  std::string path;
  for (; at < uri.size(); ++at) {
    unsigned char byte = 0;
    const bool is_escape = uri[at] == '%' && at + 2 < uri.size() &&
                           std::from_chars(&uri[at + 1], &uri[at + 3], byte, 16).ptr == &uri[at + 3];
    path += is_escape ? static_cast<char>(byte) : uri[at];
    if (is_escape) at += 2;
  }
  return std::filesystem::path(path).lexically_normal();
}

std::string uri_of_path(const std::string& path) {
  if (!path.starts_with('/')) return path;
  std::string uri = std::string(file_scheme) + "//";
  for (const char byte : path) {
    const auto bits = static_cast<unsigned char>(byte);
    const bool is_plain =
        std::isalnum(bits) != 0 || std::string_view("/-._~").find(byte) != std::string_view::npos;
    uri += is_plain ? std::string(1, byte) : fmt::format("%{:02X}", bits);
  }
  return uri;
}

}  // namespace tariffc::lsp
