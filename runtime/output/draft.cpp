#include "runtime/output/draft.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

#include "runtime/machine/nameless.h"
#include "runtime/machine/signals.h"
#include "runtime/messages/diagnostic.h"

namespace tariffc {
namespace {

constexpr size_t held_bytes = size_t{8} << 20;

[[noreturn]] void refuse(const std::string& name) {
  throw Refusal(error(Code::cannot_write, fmt::format("cannot write to {}: {}", name, std::strerror(errno))));
}

int open_in(const std::filesystem::path& folder) {
  const int file = open_nameless(folder);
  if (file < 0) refuse(folder);
  return file;
}

/// A link is kept, and the file that it leads to is replaced.
std::filesystem::path destination(const std::filesystem::path& path) {
  std::error_code problem;
  if (!std::filesystem::is_symlink(path, problem)) return path;
  const std::filesystem::path target = std::filesystem::canonical(path, problem);
  return problem ? path : target;
}

/// Some file systems cannot sync.
void sync(int file, const std::string& name) {
  if (fsync(file) != 0 && errno != EINVAL && errno != ENOTSUP) refuse(name);
}

/// Only root can give a file away, but its owner can often keep its group.
void take_permissions(int file, const struct stat& model) {
  if (fchown(file, model.st_uid, model.st_gid) != 0)
    std::ignore = fchown(file, static_cast<uid_t>(-1), model.st_gid);
  fchmod(file, model.st_mode & 0777);
}

/// A device, a pipe, or a file that is open already, such as `/dev/stdout`.
bool is_stream(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::filesystem::path folder = path.parent_path();
  return std::filesystem::is_other(path, ignored) || path == "/dev/stdout" || path == "/dev/stderr" ||
         folder == "/dev/fd" || folder == "/proc/self/fd";
}

}  // namespace

std::string read_all(int file) {
  std::string text;
  std::array<char, 65536> piece{};
  for (ssize_t count = 0; (count = read(file, piece.data(), piece.size())) > 0;)
    text.append(piece.data(), static_cast<size_t>(count));
  return text;
}

void write_all(int file, std::string_view text, const std::string& name) {
  while (!text.empty()) {
    const ssize_t count = ::write(file, text.data(), text.size());
    if (count < 0 && errno != EINTR) refuse(name);
    if (count > 0) text.remove_prefix(static_cast<size_t>(count));
  }
}

Draft::~Draft() {
  if (file_ >= 0) close(file_);
  unstage();
}

void Draft::overflow() {
  file_ = open_in(folder_);
  write_all(file_, buffer_, folder_);
  buffer_ = {};
}

void Draft::write(std::string_view text) {
  if (file_ < 0 && buffer_.size() + text.size() > held_bytes) overflow();
  if (file_ >= 0) return write_all(file_, text, folder_);
  buffer_ += text;
}

void Draft::read(const std::function<void(std::string_view)>& take) {
  if (file_ < 0) return take(buffer_);
  const off_t size = lseek(file_, 0, SEEK_END);
  if (size < 0) refuse(folder_);
  // Mapping the file spares a copy.
  for (off_t at = 0; at < size; at += held_bytes) {
    const size_t count = std::min(held_bytes, static_cast<size_t>(size - at));
    void* mapped = mmap(nullptr, count, PROT_READ, MAP_SHARED | MAP_POPULATE, file_, at);
    if (mapped == MAP_FAILED) refuse(folder_);
    const std::shared_ptr<void> window(mapped, [count](void* it) { munmap(it, count); });
    take({static_cast<const char*>(mapped), count});
  }
}

void Draft::seal(const std::filesystem::path& path) {
  struct stat earlier{};
  const bool replaces = stat(path.c_str(), &earlier) == 0;
  if (replaces && S_ISDIR(earlier.st_mode)) {
    errno = EISDIR;
    refuse(path);
  }
  if (file_ < 0) overflow();
  if (replaces && S_ISREG(earlier.st_mode)) take_permissions(file_, earlier);
  sync(file_, path);
}

void Draft::link_as(const std::filesystem::path& path) {
  const std::string self = fmt::format("/proc/self/fd/{}", file_);
  if (linkat(AT_FDCWD, self.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0) return;
  Draft copy(folder_);  // Closes the file, and removes it unless all goes well.
  copy.file_ = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (copy.file_ < 0) refuse(path);
  copy.staged_ = path;
  read([&](std::string_view piece) { write_all(copy.file_, piece, path); });
  if (struct stat ours{}; fstat(file_, &ours) == 0) take_permissions(copy.file_, ours);
  sync(copy.file_, path);
  if (close(std::exchange(copy.file_, -1)) != 0) refuse(path);
  copy.staged_.clear();
}

void Draft::stage(const std::filesystem::path& path) {
  path_ = path;
  staged_ = path.parent_path() / fmt::format(".{}.{}.part", path.filename().string(), getpid());
  unlink(staged_.c_str());
  link_as(staged_);
}

void Draft::unstage() {
  if (!staged_.empty()) unlink(std::exchange(staged_, {}).c_str());
}

void Draft::publish() {
  if (rename(staged_.c_str(), path_.c_str()) != 0) refuse(path_);
  staged_.clear();
}

void Draft::save(const std::filesystem::path& path) {
  if (!is_stream(path)) {
    const std::filesystem::path target = std::filesystem::absolute(destination(path));
    seal(target);
    const SignalsDeferred deferred;
    stage(target);
    publish();
    return sync_folder(target.parent_path());
  }
  Draft device(folder_);  // Closes the file, whatever happens.
  device.file_ = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (device.file_ < 0) refuse(path);
  read([&](std::string_view piece) { write_all(device.file_, piece, path); });
}

std::filesystem::path scratch_folder() {
  std::error_code problem;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(problem);
  return problem ? "." : folder;
}

std::filesystem::path folder_for(const std::filesystem::path& path) {
  if (is_stream(path)) return scratch_folder();
  const std::filesystem::path folder = std::filesystem::absolute(destination(path)).parent_path();
  if (access(folder.c_str(), F_OK) != 0) refuse(path);
  return folder;
}

void sync_folder(const std::filesystem::path& folder) {
  const int file = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (file < 0) return;
  fsync(file);
  close(file);
}

void write_file(const std::filesystem::path& path, std::string_view text) {
  Draft draft(folder_for(path));
  draft.write(text);
  draft.save(path);
}

}  // namespace tariffc
