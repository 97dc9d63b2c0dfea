// Output that appears whole or not at all.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace tariffc {

/// Collects text, in memory while it is short and then in a file with no name, so that nothing is
/// left behind however the process ends. Every method throws a `Refusal` if it cannot write.
class Draft {
 public:
  /// The text will overflow into `folder`, which is best on the file system of its final place.
  explicit Draft(std::filesystem::path folder) : folder_(std::move(folder)) {}
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();

  void write(std::string_view text);

  /// Calls `take` on the text, piece by piece.
  void read(const std::function<void(std::string_view)>& take);

  /// Syncs the text to disk, with the mode and owner of any file that is at `path` now. Nothing more is
  /// written.
  void seal(const std::filesystem::path& path);

  /// Gives the sealed text a name that is not taken.
  void link_as(const std::filesystem::path& path);

  /// Gives it a hidden name beside `path`, ready for `publish`, which can then hardly fail.
  void stage(const std::filesystem::path& path);
  void unstage();

  /// Replaces the file at the staged path in one step.
  void publish();

  /// All that at once, for the file that `path` leads to. A device or a pipe is written to, not replaced.
  void save(const std::filesystem::path& path);

 private:
  void overflow();

  std::filesystem::path folder_;
  std::filesystem::path staged_;
  std::filesystem::path path_;
  std::string buffer_;
  int file_ = -1;
};

/// The system's folder for temporary files, or the current one if it has none.
std::filesystem::path scratch_folder();

/// Where best to keep the draft of that file. Throws a `Refusal` if its folder is not there.
std::filesystem::path folder_for(const std::filesystem::path& path);

/// Makes the names in a folder last through a loss of power, where that can be done.
void sync_folder(const std::filesystem::path& folder);

/// Writes one file whole or not at all.
void write_file(const std::filesystem::path& path, std::string_view text);

/// Reads a file descriptor to its end.
std::string read_all(int file);

/// Writes all of `text` to a file descriptor; `name` is for the message if that fails.
void write_all(int file, std::string_view text, const std::string& name);

}  // namespace tariffc
