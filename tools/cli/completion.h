// Shell completion. The scripts only hand the line back, so they never fall behind the command line.
#pragma once

#include <string>
#include <vector>

namespace tariffc::cli {

/// An option, or with a name such as `PACK` an argument.
struct OptionUsage {
  std::string name;
  std::string summary;
  std::string value;  ///< As the help shows it, such as `TABLE=FILE`. Empty for a flag.
  std::vector<std::string> choices;
};

struct CommandUsage {
  std::string name;
  std::string summary;
  std::vector<OptionUsage> options;
};

/// `shell` is `bash`, `zsh` or `fish`.
std::string completion_script(const std::string& shell);

/// What can end `line`. The answer's first line is `files`, `folders` or `words`, for what the shell should
/// offer too. Each further line has a whole word, a tab and a summary.
std::string complete_line(const std::vector<CommandUsage>& commands, const std::string& line);

}  // namespace tariffc::cli
