#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "runtime/messages/wording.h"
#include "runtime/output/draft.h"
#include "tools/cli/commands.h"
#include "tools/cli/reports.h"
#include "tools/cli/starter.h"

namespace tariffc::cli {
namespace {

namespace fs = std::filesystem;

/// Adds the file to `made` as soon as it exists. Fails if anything is there already.
void create(const fs::path& path, std::string_view text, std::vector<fs::path>& made) {
  std::error_code problem;
  fs::create_directories(path.parent_path(), problem);
  const int file = problem ? -1 : open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file < 0) {
    throw Refusal(error(Code::cannot_write, fmt::format("cannot write to {}: {}", path.string(),
                                                        problem ? problem.message() : std::strerror(errno))));
  }
  close(file);
  made.push_back(path);
  write_file(path, text);
}

}  // namespace

std::string pack_name(const fs::path& folder) {
  std::string name;
  for (const char byte :
       (fs::weakly_canonical(fs::absolute(folder)) / "").parent_path().filename().string()) {
    const bool fits = std::isalnum(static_cast<unsigned char>(byte)) != 0 || byte == '_';
    if (fits || (!name.empty() && !name.ends_with('-'))) name += fits ? byte : '-';
  }
  if (name.ends_with('-')) name.pop_back();
  return name.empty() ? "pack" : name;
}

void write_new_files(const fs::path& folder, const std::vector<StarterFile>& files) {
  std::vector<std::string> taken;
  for (const StarterFile& file : files) {
    if (std::error_code ignored; fs::exists(fs::symlink_status(folder / file.path, ignored)))
      taken.push_back(file.path);
  }
  if (!taken.empty()) {
    throw Refusal(
        error(Code::cannot_write, fmt::format("{} has {} already", folder.string(), list_names(taken)))
            .note("nothing was written; name a new folder"));
  }
  std::vector<fs::path> made;
  try {
    for (const StarterFile& file : files) create(folder / file.path, file.text, made);
  } catch (const Refusal&) {
    for (const fs::path& path : made) unlink(path.c_str());
    throw;
  }
}

Status init_command(const Options& options, const Console& console, Jit& /*jit*/) {
  if (options.pack.empty()) throw Refusal(error(Code::usage, "name a folder, or `.` for this one"));
  const fs::path folder = options.pack;
  const std::vector<StarterFile> files = starter_files(pack_name(folder));
  write_new_files(folder, files);
  const fs::path shown = options.pack.starts_with('-') ? "." / folder : folder;
  console.show(fmt::format(
      "Made a pack in {0}. Try:\n  tariffc verify {0}\n  tariffc run {0} --input {1} --table days\n",
      shell_word(shown), shell_word("hours=" + (folder / "sample/hours.csv").string())));
  return Status::well;
}

}  // namespace tariffc::cli
