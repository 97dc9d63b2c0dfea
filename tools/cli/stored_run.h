// A folder that `run --out` wrote, opened again.
#pragma once

#include "compiler/snapshot.h"
#include "tools/cli/record.h"

namespace tariffc::cli {

/// Everything here throws a `Refusal` if the record is damaged, or what it needs is not to be had.
class StoredRun {
 public:
  /// Whether `path` is a run.json, or a folder that has one and is not a pack.
  static bool is_at(const std::filesystem::path& path);

  explicit StoredRun(const std::filesystem::path& path);

  /// Those that the run was made with, less its inputs.
  const Options& options() const { return options_; }

  /// A record of the first release has only the digests of its rule files.
  bool keeps_rules() const { return record.contains("texts"); }

  /// The rules that it keeps; or else those on disk, if they are as they were.
  Snapshot snapshot() const;

  /// Adds its inputs, under the names that they had, for the tables that have none yet.
  void add_inputs(const Program& program, std::vector<Input>& inputs, bool must_be_unchanged) const;

  /// Where a path in the record leads.
  std::filesystem::path resolve(const std::filesystem::path& recorded) const;

  const std::filesystem::path file;
  const std::filesystem::path folder;
  const Json record;

 private:
  Options options_;
};

/// If `options` name a stored run as their pack, takes its rules and inputs, and its options where they have
/// none.
void reopen(Options& options);

/// Empty for null.
std::string text_at(const Json& json, const char* key);

/// While it lasts, the process is in that directory, if it is still there.
class InDirectory {
 public:
  explicit InDirectory(const std::filesystem::path& directory) {
    std::filesystem::current_path(directory, ignored_);
  }
  InDirectory(const InDirectory&) = delete;
  InDirectory& operator=(const InDirectory&) = delete;
  ~InDirectory() { std::filesystem::current_path(home_, ignored_); }

 private:
  std::filesystem::path home_ = std::filesystem::current_path();
  std::error_code ignored_;
};

}  // namespace tariffc::cli
