#include "runtime/output/folder.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <set>

#include "runtime/machine/signals.h"
#include "runtime/messages/diagnostic.h"

namespace tariffc {
namespace {

namespace fs = std::filesystem;

ino_t inode_of(const fs::path& path) {
  struct stat status{};
  return lstat(path.c_str(), &status) == 0 ? status.st_ino : 0;
}

/// A file system that has no locks goes without.
int open_locked(const fs::path& folder) {
  const int file = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (file >= 0) flock(file, LOCK_EX);
  return file;
}

/// No call replaces several files at once, but one call can swap two folders. So a twin of the folder, made
/// of links to the new files and to all the others, takes its name while it is changed. The folder itself
/// then comes back, so that its owner and permissions stay, and a shell that is in it is not stranded.
class Twin {
 public:
  Twin(fs::path folder, const std::vector<OutputFolder::File>& files, const std::set<std::string>& left_out)
      : folder_(std::move(folder)),
        aside_(folder_.parent_path() / fmt::format(".{}.{}.part", folder_.filename().string(), getpid())) {
    if (!make_like(folder_, aside_)) return;
    is_made_ = true;
    lock_ = open_locked(aside_);
    try {
      if (!link_others(left_out)) return;
      for (const OutputFolder::File& file : files) {
        file.draft->link_as(aside_ / file.name);
        linked_[file.name] = inode_of(aside_ / file.name);
      }
    } catch (const Refusal&) {
      return;
    } catch (const fs::filesystem_error&) {
      return;
    }
    sync_folder(aside_);
    is_in_place_ = swap();
  }

  Twin(const Twin&) = delete;
  Twin& operator=(const Twin&) = delete;

  ~Twin() {
    if (is_made_ && (!is_in_place_ || swap())) take_apart("");
    if (lock_ >= 0) close(lock_);
  }

  /// Where the folder itself is for now.
  const fs::path& original() const { return is_in_place_ ? aside_ : folder_; }

 private:
  static bool make_like(const fs::path& model, const fs::path& path) {
    std::error_code problem;
    return fs::create_directory(path, model, problem);
  }

  bool swap() const {
    return renameat2(AT_FDCWD, folder_.c_str(), AT_FDCWD, aside_.c_str(), RENAME_EXCHANGE) == 0;
  }

  bool link_others(const std::set<std::string>& left_out) {
    constexpr size_t most_links = 2000;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder_)) {
      const fs::path name = entry.path().lexically_relative(folder_);
      if (left_out.contains(name)) continue;
      const bool is_folder = fs::is_directory(entry.symlink_status());
      if (linked_.size() == most_links ||
          !(is_folder ? make_like(entry.path(), aside_ / name)
                      : link(entry.path().c_str(), (aside_ / name).c_str()) == 0))
        return false;
      linked_[name] = inode_of(aside_ / name);
    }
    return true;
  }

  /// What someone else has put into the twin meanwhile moves to the folder.
  void take_apart(const fs::path& inside) const {
    std::error_code problem;
    std::vector<fs::path> names;
    for (fs::directory_iterator entry(aside_ / inside, problem);
         !problem && entry != fs::directory_iterator(); entry.increment(problem))
      names.push_back(inside / entry->path().filename());
    for (const fs::path& name : names) {
      const auto ours = linked_.find(name);
      if (ours == linked_.end() || ours->second != inode_of(aside_ / name)) {
        if (is_in_place_) fs::rename(aside_ / name, folder_ / name, problem);
      } else if (fs::is_directory(fs::symlink_status(aside_ / name, problem))) {
        take_apart(name);
      } else {
        fs::remove(aside_ / name, problem);
      }
    }
    fs::remove(aside_ / inside, problem);
  }

  fs::path folder_;
  fs::path aside_;
  std::map<fs::path, ino_t> linked_;
  int lock_ = -1;
  bool is_made_ = false;
  bool is_in_place_ = false;
};

}  // namespace

OutputFolder::OutputFolder(const fs::path& path) {
  if (std::error_code problem; !fs::create_directories(path, problem) && problem) {
    throw Refusal(error(Code::cannot_write,
                        fmt::format("cannot make the folder {}: {}", path.string(), problem.message())));
  }
  path_ = fs::canonical(path);
  // What was locked may have been another run's twin.
  for (struct stat status{}; (lock_ = open_locked(path_)) >= 0; close(lock_)) {
    if (fstat(lock_, &status) != 0 || status.st_ino == inode_of(path_)) break;
  }
}

OutputFolder::~OutputFolder() {
  if (lock_ >= 0) close(lock_);
}

void OutputFolder::replace(const std::vector<File>& files, const std::vector<std::string>& obsolete) {
  std::set<std::string> replaced(obsolete.begin(), obsolete.end());
  for (const File& file : files) {
    std::error_code ignored;  // Staging says so, if the folder cannot be made.
    fs::create_directories((path_ / file.name).parent_path(), ignored);
    file.draft->seal(path_ / file.name);
    replaced.insert(file.name);
  }
  const SignalsDeferred deferred;
  {
    const Twin twin(path_, files, replaced);
    const fs::path& folder = twin.original();
    try {
      for (const File& file : files) file.draft->stage(folder / file.name);
    } catch (const Refusal&) {
      for (const File& file : files) file.draft->unstage();
      throw;
    }
    replaced.erase(files[0].name);
    for (const std::string& name : replaced) unlink((folder / name).c_str());
    for (const File& file : files) file.draft->publish();
    for (const std::string& name : replaced) {
      // A subfolder goes with its last file.
      for (fs::path inside = fs::path(name).parent_path(); !inside.empty(); inside = inside.parent_path()) {
        if (rmdir((folder / inside).c_str()) != 0) sync_folder(folder / inside);
      }
    }
    sync_folder(folder);
  }
  sync_folder(path_.parent_path());
}

}  // namespace tariffc
