// Places as an editor names them: files by URI, and columns in UTF-16 code units.
#pragma once

#include <string>
#include <vector>

namespace tariffc::lsp {

/// Both count from 0.
struct Point {
  size_t line = 0;
  size_t character = 0;
};

struct Range {
  Point start;
  Point end;
};

struct Location {
  std::string path;
  Range range;
};

/// Converts between points and bytes in a text, which must outlast it.
class Lines {
 public:
  explicit Lines(std::string_view text);

  Point point_of(size_t offset) const;

  /// A point past the end of its line, or of the text, means that end.
  size_t offset_of(Point point) const;

 private:
  std::string_view text_;
  std::vector<size_t> starts_{0};
};

/// A URI that is not a file's, such as `untitled:1`, is its own path. All other paths are absolute.
std::string path_of_uri(const std::string& uri);
std::string uri_of_path(const std::string& path);

}  // namespace tariffc::lsp
