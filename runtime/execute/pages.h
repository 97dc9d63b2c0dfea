// Where rows wait between stages: in memory up to a limit, and past that in a file with no name.
#pragma once

#include <atomic>
#include <mutex>

#include "runtime/machine/buffer.h"

namespace tariffc {

struct Page {
  Buffer<std::byte> bytes;  ///< Empty while it is in the file.
  uint64_t offset = 0;
  size_t spilled = 0;
};

/// Safe to share between threads, for different pages. Throws a `Refusal` if the file cannot take one.
class Pages {
 public:
  explicit Pages(uint64_t limit);
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;
  ~Pages();

  /// Of a page that is to hold many pieces. A page for each partition and thread must fit the limit.
  size_t usual_bytes() const { return usual_bytes_; }

  /// An empty page with room for `bytes`.
  Page open(size_t bytes);

  /// For a page that will get no more. It goes to the file if memory is short.
  void close(Page& page);

  /// The page's bytes, which then no longer count towards the limit.
  Buffer<std::byte> take(Page page);

  uint64_t taken_bytes() const { return taken_; }
  uint64_t spilled_bytes() const { return file_bytes_; }

 private:
  uint64_t limit_;
  size_t usual_bytes_;
  std::atomic<uint64_t> held_ = 0;
  std::atomic<uint64_t> taken_ = 0;
  std::atomic<uint64_t> file_bytes_ = 0;
  std::mutex opening_;
  int file_ = -1;
};

}  // namespace tariffc
