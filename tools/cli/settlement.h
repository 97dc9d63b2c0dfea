// One `run`: its request, and its output files as drafts that have not been published yet.
#pragma once

#include <list>

#include "compiler/codegen/jit.h"
#include "runtime/output/workbook.h"
#include "tools/cli/console.h"
#include "tools/cli/options.h"

namespace tariffc::cli {

/// Runs a request on the engine and threads that the options choose, with a progress bar.
Outcome run_with_options(const Program& program, Request& request, const Options& options,
                         const Console& console, Jit& jit);

/// The errors, and after them the warnings of missing or unused rows, which often give the cause.
Refusal refusal_of(const Outcome& outcome);

class Settlement {
 public:
  struct File {
    File(std::string file_name, const std::filesystem::path& folder)
        : name(std::move(file_name)), draft(folder) {}

    std::string name;
    Draft draft;
    std::optional<Workbook> workbook;
    bool has_rows = false;
  };

  /// Long drafts overflow into `folder`.
  Settlement(const Program& program, const Options& options, const std::filesystem::path& folder);

  void run(const Console& console, Jit& jit);

  Request request;
  Outcome outcome;
  std::function<void(const Context&, size_t output, Slice)> observe;  ///< On any thread.
  bool writes = true;
  std::list<File> files;  ///< One for each output, then the findings.

 private:
  void write_findings(Draft& draft) const;

  const Program& program_;
  const Options& options_;
  bool json_;
  Diagnostics left_out_;
};

}  // namespace tariffc::cli
