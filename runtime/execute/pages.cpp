#include "runtime/execute/pages.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "runtime/machine/nameless.h"
#include "runtime/messages/diagnostic.h"

namespace tariffc {
namespace {

[[noreturn]] void refuse() {
  throw Refusal(
      error(Code::cannot_write, fmt::format("cannot keep rows in a temporary file in {}: {}",
                                            temporary_folder().string(), std::strerror(errno)))
          .note("they do not fit in memory: raise `--memory`, or set TMPDIR to a folder with room"));
}

/// Calls `pread` or `pwrite` until all of `bytes` have been moved.
template <class Move>
void move_all(Move move, int file, Buffer<std::byte>& bytes, uint64_t offset) {
  for (size_t done = 0; done < bytes.size();) {
    const ssize_t count =
        move(file, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
    if (count == 0) errno = EIO;
    if (count <= 0 && errno != EINTR) refuse();
    done += static_cast<size_t>(std::max<ssize_t>(count, 0));
  }
}

}  // namespace

Pages::Pages(uint64_t limit) : limit_(limit), usual_bytes_(std::clamp<uint64_t>(limit >> 13, 1, 32 << 10)) {}

Pages::~Pages() {
  if (file_ >= 0) ::close(file_);
}

Page Pages::open(size_t bytes) {
  Page page;
  page.bytes.reserve(bytes);
  held_ += page.bytes.capacity();
  return page;
}

void Pages::close(Page& page) {
  if (held_ <= limit_ || page.bytes.empty()) return;
  {
    const std::lock_guard lock(opening_);
    if (file_ < 0) file_ = open_nameless(temporary_folder());
    if (file_ < 0) refuse();
  }
  page.spilled = page.bytes.size();
  page.offset = file_bytes_.fetch_add(page.spilled);
  move_all(pwrite, file_, page.bytes, page.offset);
  held_ -= page.bytes.capacity();
  page.bytes = Buffer<std::byte>();
}

Buffer<std::byte> Pages::take(Page page) {
  held_ -= page.bytes.capacity();
  if (page.spilled > 0) {
    page.bytes.resize(page.spilled);
    move_all(pread, file_, page.bytes, page.offset);
  }
  taken_ += page.bytes.size();
  return std::move(page.bytes);
}

}  // namespace tariffc
