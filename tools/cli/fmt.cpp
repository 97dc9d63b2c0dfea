#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <iostream>
#include <set>

#include "compiler/compile.h"
#include "compiler/format/format.h"
#include "runtime/messages/wording.h"
#include "runtime/output/draft.h"
#include "tools/cli/commands.h"

namespace tariffc::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

std::vector<fs::path> rule_files_under(const fs::path& folder) {
  std::vector<fs::path> found;
  for (auto entry = fs::recursive_directory_iterator(folder); entry != fs::recursive_directory_iterator();
       ++entry) {
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (entry->path().extension() == ".tariff" && !entry->is_directory()) {
      found.push_back(entry->path().lexically_normal());
    }
  }
  std::ranges::sort(found);
  return found;
}

std::vector<fs::path> rule_files(const std::vector<std::string>& paths) {
  std::vector<fs::path> all;
  std::set<fs::path> seen;
  for (const std::string& path : paths) {
    if (!fs::exists(path))
      throw Refusal(error(Code::usage, fmt::format("there is no file or folder `{}`", path)));
    std::vector<fs::path> found =
        fs::is_directory(path) ? rule_files_under(path) : std::vector<fs::path>{path};
    if (found.empty() || found[0].extension() != ".tariff") {
      throw Refusal(error(
          Code::usage, fmt::format("`{}` {} `.tariff` file", path, found.empty() ? "has no" : "is not a")));
    }
    for (fs::path& each : found) {
      if (seen.insert(fs::weakly_canonical(each)).second) all.push_back(std::move(each));
    }
  }
  return all;
}

std::string read_rules(std::istream& file, const std::string& name) {
  std::string text;
  for (std::array<char, 65536> piece{}; file && text.size() <= largest_rule_file;)
    text.append(piece.data(), static_cast<size_t>(file.read(piece.data(), piece.size()).gcount()));
  if (text.size() > largest_rule_file)
    throw Refusal(error(Code::limit, "a rule file cannot be larger than 4 MiB; split it").in({name}));
  if (!file.eof())
    throw Refusal(
        error(Code::bad_file, fmt::format("cannot read the file: {}", std::strerror(errno))).in({name}));
  if (!is_utf8(text) || text.find('\0') != std::string::npos)
    throw Refusal(error(Code::bad_file, "the file is not UTF-8 text").in({name}).note("save it as UTF-8"));
  return text;
}

/// Replaces the file that a link points to, not the link, and keeps its permissions.
void rewrite(const fs::path& path, std::string_view text) {
  const fs::path target = fs::canonical(path);
  const fs::perms permissions = fs::status(target).permissions();
  if ((permissions & fs::perms::owner_write) == fs::perms::none || access(target.c_str(), W_OK) != 0)
    throw Refusal(error(Code::cannot_write, fmt::format("{} is read-only", path.string())));
  write_file(target, text);
  fs::permissions(target, permissions);
}

Status format_file(const fs::path& path, const Options& options, const Console& console) {
  const bool is_piped = path == "-";
  Sources sources{{is_piped ? "standard input" : path.string()}};
  try {
    std::ifstream file;
    if (!is_piped) file.open(path, std::ios::binary);
    const std::string before = read_rules(is_piped ? std::cin : file, sources[0].path);
    const size_t mark = before.starts_with(byte_order_mark) ? byte_order_mark.size() : 0;
    sources[0].text = before.substr(mark);
    if (before.find('\n') == std::string::npos) std::ranges::replace(sources[0].text, '\r', '\n');
    const std::string after = before.substr(0, mark) + format_rules(sources);
    if (is_piped && !options.check) console.show(after);
    if (after == before || (is_piped && !options.check)) return Status::well;
    if (options.check) {
      const auto line = std::count(before.begin(), std::ranges::mismatch(before, after).in1, '\n') + 1;
      console.show(fmt::format("{}:{}: not formatted\n", sources[0].path, line));
      return Status::findings;
    }
    rewrite(path, after);
    console.show(fmt::format("formatted {}\n", sources[0].path));
    return Status::well;
  } catch (const Refusal& refusal) {
    console.report(refusal.diagnostics, sources);
    return Status::wrong;
  }
}

}  // namespace

Status fmt_command(const Options& options, const Console& console, Jit& /*jit*/) {
  if (options.paths == std::vector<std::string>{"-"}) return format_file("-", options, console);
  Status status = Status::well;
  for (const fs::path& path : rule_files(options.paths))
    status = std::max(status, format_file(path, options, console));
  return status;
}

}  // namespace tariffc::cli
