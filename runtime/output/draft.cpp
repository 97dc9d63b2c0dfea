#include "runtime/output/draft.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "runtime/messages/diagnostic.h"

namespace tariffc {
namespace {

constexpr size_t memory_bytes = size_t{8} << 20;
constexpr mode_t usual_mode = 0666;

[[noreturn]] void refuse(const std::string& name) {
  throw Refusal(error(Code::cannot_write, fmt::format("cannot write to {}: {}", name, std::strerror(errno))));
}

int open_nameless(const std::filesystem::path& folder) {
  if (const int file = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, usual_mode); file >= 0)
    return file;
  std::string name = folder / ".tariffc-XXXXXX";
  const int file = mkostemp(name.data(), O_CLOEXEC);
  if (file < 0) refuse(folder);
  unlink(name.c_str());
  return file;
}

/// A link is kept, and the file that it leads to is replaced.
std::filesystem::path destination(const std::filesystem::path& path) {
  std::error_code problem;
  if (!std::filesystem::is_symlink(path, problem)) return path;
  const std::filesystem::path target = std::filesystem::canonical(path, problem);
  return problem ? path : target;
}

}  // namespace

void write_all(int file, std::string_view text, const std::string& name) {
  while (!text.empty()) {
    const ssize_t count = ::write(file, text.data(), text.size());
    if (count < 0 && errno != EINTR) refuse(name);
    if (count > 0) text.remove_prefix(static_cast<size_t>(count));
  }
}

Draft::~Draft() {
  if (file_ >= 0) close(file_);
  if (!staged_.empty()) unlink(staged_.c_str());
}

void Draft::overflow() {
  file_ = open_nameless(folder_);
  write_all(file_, buffer_, folder_);
  buffer_ = {};
}

void Draft::write(std::string_view text) {
  if (file_ < 0 && buffer_.size() + text.size() > memory_bytes) overflow();
  if (file_ >= 0) return write_all(file_, text, folder_);
  buffer_ += text;
}

void Draft::read(const std::function<void(std::string_view)>& take) {
  if (file_ < 0) return take(buffer_);
  const off_t size = lseek(file_, 0, SEEK_END);
  if (size < 0) refuse(folder_);
  // Mapping the file spares a copy.
  for (off_t at = 0; at < size; at += memory_bytes) {
    const size_t count = std::min(memory_bytes, static_cast<size_t>(size - at));
    void* mapped = mmap(nullptr, count, PROT_READ, MAP_SHARED | MAP_POPULATE, file_, at);
    if (mapped == MAP_FAILED) refuse(folder_);
    const std::shared_ptr<void> window(mapped, [count](void* it) { munmap(it, count); });
    take({static_cast<const char*>(mapped), count});
  }
}

void Draft::stage(const std::filesystem::path& path) {
  path_ = path;
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
    errno = EISDIR;
    refuse(path);
  }
  staged_ = path.parent_path() / fmt::format(".{}.{}.part", path.filename().string(), getpid());
  unlink(staged_.c_str());
  const std::string self = fmt::format("/proc/self/fd/{}", file_);
  if (file_ >= 0 && linkat(AT_FDCWD, self.c_str(), AT_FDCWD, staged_.c_str(), AT_SYMLINK_FOLLOW) == 0) return;
  Draft copy(folder_);  // Closes the file, whatever happens.
  copy.file_ = open(staged_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, usual_mode);
  if (copy.file_ < 0) refuse(path);
  read([&](std::string_view piece) { write_all(copy.file_, piece, path); });
  if (close(std::exchange(copy.file_, -1)) != 0) refuse(path);
}

void Draft::publish() {
  if (rename(staged_.c_str(), path_.c_str()) != 0) refuse(path_);
  staged_.clear();
}

void Draft::save(const std::filesystem::path& path) {
  if (std::error_code ignored; !std::filesystem::is_other(path, ignored)) {
    stage(destination(path));
    return publish();
  }
  Draft device(folder_);  // Closes the file, whatever happens.
  device.file_ = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  if (device.file_ < 0) refuse(path);
  read([&](std::string_view piece) { write_all(device.file_, piece, path); });
}

std::filesystem::path scratch_folder() {
  std::error_code problem;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(problem);
  return problem ? "." : folder;
}

std::filesystem::path folder_for(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored)) return scratch_folder();
  const std::filesystem::path folder = std::filesystem::absolute(destination(path)).parent_path();
  if (access(folder.c_str(), F_OK) != 0) refuse(path);
  return folder;
}

void write_file(const std::filesystem::path& path, std::string_view text) {
  Draft draft(folder_for(path));
  draft.write(text);
  draft.save(path);
}

}  // namespace tariffc
