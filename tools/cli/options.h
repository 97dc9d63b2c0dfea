// The options of the commands as typed, and their meaning for a given pack.
#pragma once

#include <string>
#include <vector>

#include "runtime/run/request.h"

namespace tariffc::cli {

struct Options {
  std::string pack;
  std::vector<std::string> paths;
  std::string format;

  std::vector<std::string> inputs;
  std::string table;
  std::vector<std::string> columns;
  std::string out;
  std::string known_at;
  std::vector<std::string> with;
  std::string as_of;
  int threads = 0;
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

  std::string template_table;
  bool check = false;
  std::string shell;
  std::string line;
};

/// Throws a `Refusal` for a wrong call.
[[noreturn]] void refuse(std::string message, std::string advice = {});

// Each of these throws a `Refusal` for an option that does not fit the pack.

Dating dating_of(const Program& program, const Options& options);
std::vector<Input> inputs_of(const Program& program, const Options& options);
TableId table_named(const Program& program, const std::string& name);
Date date_option(std::string_view option, const std::string& text);

/// A table's keys, time and rules, with its checks; or its keys, time and inputs if it has no rules.
Output whole_table(const Program& program, TableId table);

/// What `--table` and `--columns` ask for.
Output chosen_output(const Program& program, const Options& options);

}  // namespace tariffc::cli
