// A zip archive, on disk or in memory.
#pragma once

#include <memory>
#include <vector>

#include "runtime/input/files/bytes.h"

struct zip;

namespace tariffc {

inline constexpr std::string_view zip_mark = "PK\x03\x04";

/// One can also start as an empty archive, or as one that was to be split but needed no second part.
inline bool starts_archive(std::string_view bytes) {
  return bytes.starts_with(zip_mark) || bytes.starts_with("PK\x05\x06") || bytes.starts_with("PK\x07\x08") ||
         bytes.starts_with("PK00PK");
}

/// Everything here throws a `Refusal` if the archive is damaged, or unpacks to too much.
class Archive {
 public:
  static Archive on_disk(const std::string& path);
  static Archive in_memory(std::string bytes, std::string name);

  /// For messages.
  const std::string& name() const { return name_; }
  std::vector<std::string> members() const;
  bool has(const std::string& member) const;

  /// Adds the member's packed size to `consumed`.
  ReadBytes read(const std::string& member, uint64_t& consumed) const;
  Archive nested(const std::string& member) const;

  /// The size of the outermost file, which is what expansion is measured against.
  uint64_t packed_size() const { return packed_size_; }

 private:
  Archive(std::shared_ptr<zip> opened, std::string name, uint64_t packed_size);

  std::shared_ptr<zip> zip_;
  std::string name_;
  uint64_t packed_size_;
};

}  // namespace tariffc
