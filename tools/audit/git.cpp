#include "tools/audit/git.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <sstream>

#include "tools/audit/deadline.h"

namespace tariffc::audit {
namespace {

namespace fs = std::filesystem;

/// What git prints, or nothing if it fails. No shell sees the arguments.
std::optional<std::string> git(const fs::path& folder, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {"git", "--literal-pathspecs", "-C", folder.string()});
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (std::string& each : arguments) pointers.push_back(each.data());
  pointers.push_back(nullptr);
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return std::nullopt;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  const bool started = posix_spawnp(&child, "git", &actions, nullptr, pointers.data(), environ) == 0;
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  const std::string output = read_all(ends[0]);
  close(ends[0]);
  int status = 1;
  if (started) waitpid(child, &status, 0);
  return status == 0 ? std::optional(output) : std::nullopt;
}

/// The folder may be gone from the working tree, so git runs in the nearest one that is there.
fs::path nearest_existing(const fs::path& folder) {
  fs::path path = fs::absolute(folder).lexically_normal();
  while (!fs::is_directory(path)) path = path.parent_path();
  return path;
}

std::optional<std::string> first_line(std::optional<std::string> text) {
  if (text) text->erase(std::min(text->find('\n'), text->size()));
  return text;
}

}  // namespace

std::optional<std::string> find_commit(const fs::path& folder, const std::string& revision) {
  return first_line(
      git(nearest_existing(folder), {"rev-parse", "--verify", "--end-of-options", revision + "^{commit}"}));
}

std::string merge_base(const fs::path& folder, const std::string& a, const std::string& b) {
  const auto base = first_line(git(nearest_existing(folder), {"merge-base", "--end-of-options", a, b}));
  if (!base)
    throw Refusal(
        error(Code::usage, fmt::format("git finds no commit that `{}` and `{}` have in common", a, b)));
  return *base;
}

PackFiles files_in_git(const fs::path& folder, const std::string& revision) {
  const auto commit = find_commit(folder, revision);
  if (!commit)
    throw Refusal(error(Code::usage, fmt::format("`{}` is no git revision in a repository around {}",
                                                 revision, folder.string())));
  const fs::path base = nearest_existing(folder);
  const fs::path inside = fs::absolute(folder).lexically_normal().lexically_relative(base);
  // A first part that no `..` can cancel keeps imports resolving as they do on disk.
  const fs::path shown = fs::path(revision + ":") / fs::absolute(folder).lexically_normal().relative_path();
  PackFiles files{
      shown, {}, [=](const fs::path& path) {
        const auto text =
            git(base, {"cat-file", "blob",
                       fmt::format("{}:./{}", *commit,
                                   (inside / path.lexically_relative(shown)).lexically_normal().string())});
        if (!text) throw Refusal(error(Code::bad_file, "git has no such file").in({path}));
        return *text;
      }};
  files.base_named = [=](const PackFiles& from, const std::string& name) {
    return find_base(from, name, [&](const fs::path& other) {
      return files_in_git(folder / other.lexically_relative(shown), revision);
    });
  };
  std::vector<fs::path> paths;
  std::istringstream names(
      git(base, {"ls-tree", "-r", "-z", "--name-only", *commit, "--", inside.string()}).value_or(""));
  for (std::string name; std::getline(names, name, '\0');)
    paths.push_back(fs::path(name).lexically_relative(inside));
  for (const fs::path& path : paths) {
    bool belongs = path.extension() == ".tariff";
    for (fs::path part = path; !part.empty(); part = part.parent_path()) {
      belongs = belongs && !part.filename().string().starts_with('.') &&
                std::ranges::count(paths, part / manifest_name) == 0;
    }
    if (belongs) files.rule_files.push_back((shown / path).lexically_normal());
  }
  std::ranges::sort(files.rule_files);
  return files;
}

}  // namespace tariffc::audit
