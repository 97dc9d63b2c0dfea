// The options of the commands as typed, and their meaning for a given pack.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "runtime/run/choices.h"

namespace tariffc::cli {

class StoredRun;

struct Options {
  std::string pack;
  std::vector<std::string> paths;
  std::string format;
  bool strict = false;

  std::vector<std::string> inputs;
  std::vector<std::string> input_folders;
  std::vector<std::string> layouts;
  std::string dates;
  std::vector<std::string> settings;
  std::string table;
  std::vector<std::string> columns;
  std::string out;
  std::string out_file;
  std::string known_at;
  std::vector<std::string> with;
  std::string as_of;
  int threads = 0;
  std::string memory;
  std::string engine = "jit";
  bool keep_going = false;
  bool keeps_inputs = false;
  bool uses_kept_rules = false;
  bool stats = false;
  bool llvm = false;

  std::string html;
  std::string rule;
  std::vector<std::string> row;
  int depth = 0;
  std::string from;
  std::string to;
  std::vector<std::string> against;
  std::string tolerance = "0";
  std::string evidence;
  std::string witnesses;
  std::string file;

  std::string junit;
  bool mutate = false;
  bool coverage = false;
  bool gaps = false;

  bool wants_template = false;
  std::string template_table;
  bool check = false;
  std::string shell;
  std::string line;

  /// If `pack` names one. It gives the rules, and the inputs of the tables that no option gives.
  std::shared_ptr<const StoredRun> stored;
  bool is_replay = false;  ///< Its inputs are read even if they have changed.

  bool has_inputs() const { return !inputs.empty() || !input_folders.empty(); }
};

// Each of these throws a `Refusal` for an option that does not fit the pack.

Dating dating_of(const Program& program, const Options& options);

/// A table that `--input` names is not taken from an `--inputs` folder too.
std::vector<Input> inputs_of(const Program& program, const Options& options);

/// For what in the `--inputs` folders is not read.
Diagnostics unread_files(const Program& program, const Options& options);

}  // namespace tariffc::cli
