#include "tools/lsp/workspace.h"

#include <algorithm>

namespace tariffc::lsp {
namespace {

namespace fs = std::filesystem;

bool is_rule_file(const fs::path& path) {
  return path.extension() == ".tariff" && !path.filename().string().starts_with('.');
}

}  // namespace

void Workspace::open(const std::string& path, Buffer buffer) {
  buffers_[path] = std::move(buffer);
  forget(path);
}

void Workspace::close(const std::string& path) {
  forget(path);
  buffers_.erase(path);
}

void Workspace::forget(const std::string& path) {
  const std::string root = root_of(path);
  std::erase_if(studies_, [&](const auto& entry) {
    return entry.first == root || entry.second.analysis->file_at(path) != none;
  });
}

std::string Workspace::root_of(const std::string& path) const {
  fs::path folder = path;
  if (!folder.is_absolute() || (!is_rule_file(folder) && folder.filename() != manifest_name)) return path;
  while (folder.has_relative_path() && !folder.filename().string().starts_with('.')) {
    folder = folder.parent_path();
    std::error_code ignored;
    if (buffers_.contains(folder / manifest_name) || fs::exists(folder / manifest_name, ignored))
      return folder;
  }
  return path;
}

std::set<std::string> Workspace::open_roots() const {
  std::set<std::string> roots;
  for (const auto& [path, buffer] : buffers_) roots.insert(root_of(path));
  return roots;
}

PackFiles Workspace::files_at(const std::string& root, bool is_pack) const {
  PackFiles files{root};
  std::error_code ignored;
  if (is_pack && fs::is_directory(root, ignored)) files = files_on_disk(root);
  for (const auto& [path, buffer] : buffers_) {
    const bool belongs = is_pack ? is_rule_file(path) && root_of(path) == root : path == root;
    if (belongs && std::ranges::count(files.rule_files, fs::path(path)) == 0)
      files.rule_files.emplace_back(path);
  }
  std::ranges::sort(files.rule_files);
  files.read = [this, is_pack, from_disk = files.read](const fs::path& path) -> std::string {
    if (const auto buffer = buffers_.find(path); buffer != buffers_.end()) return buffer->second.text;
    if (from_disk) return from_disk(path);
    return !is_pack && path.filename() == manifest_name ? "name = \"\"\ntime_zone = \"UTC\"\n" : "";
  };
  return files;
}

Workspace::Study& Workspace::study(const std::string& root) {
  if (const auto known = studies_.find(root); known != studies_.end()) return known->second;
  const bool is_pack = !buffers_.contains(root);
  Study made;
  try {
    made.analysis = std::make_shared<Analysis>(files_at(root, is_pack));
  } catch (const fs::filesystem_error& problem) {
    const auto refuse = [problem](const fs::path&) -> std::string {
      throw Refusal(
          error(Code::bad_file, "cannot read " + problem.path1().string() + ": " + problem.code().message()));
    };
    made.analysis = std::make_shared<Analysis>(PackFiles{root, {}, refuse});
  }
  const Pack& pack = made.analysis->pack;
  for (const Diagnostic& each : pack.diagnostics) {
    // A file in no pack may be meant for importing, and use names that only its importers declare.
    if (is_pack || each.code == Code::syntax) made.problems.push_back(problem_of(*made.analysis, each));
  }
  for (size_t i = is_pack && !has_errors(pack.diagnostics) ? pack.examples.size() : 0; i-- > 0;)
    made.waiting.push_back(&pack.examples[i]);
  std::ranges::stable_partition(made.waiting, [&](const Example* example) {
    return !buffers_.contains(pack.program.sources[example->span.file].path);
  });
  return studies_[root] = std::move(made);
}

const Analysis& Workspace::analysis_of(const std::string& path) {
  const std::string root = root_of(path);
  for (const std::string& other : root == path ? open_roots() : std::set<std::string>{}) {
    if (other != root && study(other).analysis->file_at(path) != none) return *study(other).analysis;
  }
  return *study(root).analysis;
}

std::vector<const Analysis*> Workspace::analyses() {
  std::vector<const Analysis*> all;
  for (const std::string& root : open_roots()) all.push_back(study(root).analysis.get());
  return all;
}

void Workspace::await_example() {
  constexpr std::chrono::milliseconds moment(5);
  if (running_.wait_for(moment) != std::future_status::ready) return;
  std::vector<Problem> found = running_.get();
  for (auto& [root, each] : studies_) {
    if (each.analysis == running_in_) std::ranges::move(found, std::back_inserter(each.problems));
  }
}

bool Workspace::work() {
  const std::set<std::string> roots = open_roots();
  for (const std::string& root : roots) {
    if (studies_.contains(root)) continue;
    study(root);
    return true;
  }
  if (running_.valid()) {
    await_example();
    return true;
  }
  for (const std::string& root : roots) {
    Study& each = study(root);
    if (each.waiting.empty()) continue;
    const Example& example = *each.waiting.back();
    each.waiting.pop_back();
    running_in_ = each.analysis;
    running_ = std::async(std::launch::async, problems_of, std::cref(*running_in_), std::cref(example));
    return true;
  }
  return false;
}

std::vector<Problem> Workspace::problems() {
  std::vector<Problem> all;
  for (const std::string& root : open_roots())
    std::ranges::copy(study(root).problems, std::back_inserter(all));
  return all;
}

}  // namespace tariffc::lsp
