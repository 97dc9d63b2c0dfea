#include "tools/audit/git.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <sstream>

#include "runtime/messages/wording.h"
#include "runtime/output/draft.h"

namespace tariffc::audit {
namespace {

namespace fs = std::filesystem;

struct Reply {
  bool is_good = false;
  std::string output;
  std::string complaint;

  std::string first_line() const { return output.substr(0, output.find('\n')); }
};

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& each : words) pointers.push_back(each.data());
  pointers.push_back(nullptr);
  return pointers;
}

/// No shell sees the arguments.
Reply run_git(std::vector<std::string> arguments, const std::string& input) {
  // In a hook these say where the repository is, from the hook's own folder. The arguments say it instead.
  std::vector<std::string> environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view name = std::string_view(*entry).substr(0, std::strcspn(*entry, "="));
    if (name != "GIT_DIR" && name != "GIT_WORK_TREE" && name != "GIT_INDEX_FILE")
      environment.emplace_back(*entry);
  }
  arguments.insert(arguments.begin(), "git");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  std::array<int, 3> streams{};
  for (int number = 0; number < 3; ++number)
    posix_spawn_file_actions_adddup2(&actions, streams[number] = memfd_create("git", MFD_CLOEXEC), number);
  write_all(streams[0], input, "a pipe");
  lseek(streams[0], 0, SEEK_SET);
  pid_t child = 0;
  const int problem = posix_spawnp(&child, "git", &actions, nullptr, pointers_to(arguments).data(),
                                   pointers_to(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  int status = 1;
  if (problem == 0) waitpid(child, &status, 0);
  for (const int stream : streams) lseek(stream, 0, SEEK_SET);
  Reply reply{status == 0, read_all(streams[1]), read_all(streams[2])};
  for (const int stream : streams) close(stream);
  std::ranges::replace(reply.complaint, '\n', ' ');
  reply.complaint = problem == ENOENT ? "git is missing: it is not installed, or not on the PATH"
                    : problem != 0    ? fmt::format("git cannot be started: {}", std::strerror(problem))
                    : reply.complaint.empty() ? ""
                                              : fmt::format("git says: {}", trim(reply.complaint));
  return reply;
}

class Repository {
 public:
  /// The folder may be gone from the working tree, so git runs in the nearest one that is there.
  explicit Repository(const fs::path& folder) {
    fs::path base = fs::absolute(folder).lexically_normal();
    while (!fs::is_directory(base)) base = base.parent_path();
    options_ = {"--literal-pathspecs", "-C", base};
    const char* directory = std::getenv("GIT_DIR");
    const char* tree = std::getenv("GIT_WORK_TREE");
    if (tree == nullptr || directory == nullptr) found = ask({"rev-parse", "--show-prefix"});
    if (directory != nullptr && !found.is_good) {
      options_.insert(options_.end(), {"--git-dir", fs::absolute(directory), "--work-tree",
                                       fs::absolute(tree == nullptr ? "." : tree)});
      found = ask({"rev-parse", "--show-prefix"});
    }
    inside = found.first_line() / fs::absolute(folder).lexically_normal().lexically_relative(base);
  }

  Reply ask(const std::vector<std::string>& arguments, const std::string& input = {}) const {
    std::vector<std::string> all = options_;
    all.insert(all.end(), arguments.begin(), arguments.end());
    return run_git(all, input);
  }

  Reply commit(const std::string& revision) const {
    return !found.is_good
               ? found
               : ask({"rev-parse", "--verify", "--quiet", "--end-of-options", revision + "^{commit}"});
  }

  /// The name and content of what a commit has at a path from the pack's folder. Links are followed.
  std::pair<std::string, std::string> object(const std::string& commit, const fs::path& path,
                                             const fs::path& shown) const {
    std::string whole = (inside / path).lexically_normal();
    if (whole.ends_with('/') || whole == ".") whole.pop_back();
    const Reply reply =
        whole.starts_with("..") || whole.find('\n') != std::string::npos
            ? Reply{}
            : ask({"cat-file", "--batch", "--follow-symlinks"}, fmt::format("{}:{}\n", commit, whole));
    const std::string header = reply.first_line();
    std::string name;
    std::string kind;
    size_t size = 0;
    if (std::istringstream(header) >> name >> kind >> size && (kind == "blob" || kind == "tree"))
      return {name, reply.output.substr(header.size() + 1, size)};
    throw Refusal(
        error(Code::bad_file, name == "symlink"
                                  ? "this is a link out of the repository, so git does not know what it held"
                                  : "git has no such file")
            .in({shown})
            .note(reply.complaint));
  }

  Reply found;
  fs::path inside;  ///< The pack's folder, from the top of the working tree.

 private:
  std::vector<std::string> options_;
};

/// Hidden files and other packs are left out, as on disk.
std::vector<fs::path> rule_files_among(const std::string& listing) {
  std::vector<fs::path> paths;
  std::istringstream names(listing);
  for (std::string name; std::getline(names, name, '\0');) paths.emplace_back(name);
  const std::set<fs::path> all(paths.begin(), paths.end());
  std::erase_if(paths, [&](const fs::path& path) {
    bool belongs = path.extension() == ".tariff";
    for (fs::path part = path; !part.empty(); part = part.parent_path())
      belongs = belongs && !part.filename().string().starts_with('.') && !all.contains(part / manifest_name);
    return !belongs;
  });
  std::ranges::sort(paths);
  return paths;
}

}  // namespace

std::optional<std::string> why_no_commit(const fs::path& folder, const std::string& revision) {
  const Reply reply = Repository(folder).commit(revision);
  return reply.is_good ? std::nullopt : std::optional(reply.complaint);
}

std::string merge_base(const fs::path& folder, const std::string& a, const std::string& b) {
  const Reply base = Repository(folder).ask({"merge-base", "--end-of-options", a, b});
  if (base.is_good) return base.first_line();
  throw Refusal(error(Code::usage, fmt::format("git finds no commit that `{}` and `{}` have in common", a, b))
                    .note(base.complaint));
}

PackFiles files_in_git(const fs::path& folder, const std::string& revision) {
  const Repository repository(folder);
  const Reply reply = repository.commit(revision);
  if (!reply.is_good) {
    throw Refusal(error(Code::usage, fmt::format("`{}` is no git revision in a repository around {}",
                                                 revision, folder.string()))
                      .note(reply.complaint));
  }
  const std::string commit = reply.first_line();
  // A first part that no `..` can cancel keeps imports resolving as they do on disk.
  const fs::path shown = fs::path(revision + ":") / fs::absolute(folder).lexically_normal().relative_path();
  PackFiles files{shown, {}, [=](const fs::path& path) {
                    return repository.object(commit, path.lexically_relative(shown), path).second;
                  }};
  files.base_named = [=](const PackFiles& from, fs::path name) {
    if (name.is_absolute())
      name = "." / (fs::path(revision + ":") / name.relative_path()).lexically_relative(from.folder);
    return find_base(from, name, [&](const fs::path& other) {
      return files_in_git(folder / other.lexically_relative(shown), revision);
    });
  };
  const Reply listing = repository.ask(
      {"ls-tree", "-r", "-z", "--name-only", "--full-tree", repository.object(commit, ".", shown).first});
  if (!listing.is_good)
    throw Refusal(error(Code::bad_file, "git cannot list the folder").in({shown}).note(listing.complaint));
  for (const fs::path& path : rule_files_among(listing.output))
    files.rule_files.push_back((shown / path).lexically_normal());
  return files;
}

}  // namespace tariffc::audit
