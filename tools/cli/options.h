// The options of the commands as typed, and their meaning for a given pack.
#pragma once

#include <string>
#include <vector>

#include "runtime/run/choices.h"

namespace tariffc::cli {

struct Options {
  std::string pack;
  std::vector<std::string> paths;
  std::string format;
  bool strict = false;

  std::vector<std::string> inputs;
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

  std::string junit;
  bool mutate = false;
  bool coverage = false;
  bool gaps = false;

  std::string template_table;
  bool check = false;
  std::string shell;
  std::string line;
};

// Each of these throws a `Refusal` for an option that does not fit the pack.

/// In bytes; 0 if `--memory` was not given.
uint64_t memory_of(const Options& options);

Dating dating_of(const Program& program, const Options& options);
std::vector<Input> inputs_of(const Program& program, const Options& options);

}  // namespace tariffc::cli
