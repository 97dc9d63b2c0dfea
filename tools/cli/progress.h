// A progress bar for long runs.
#pragma once

#include <chrono>

#include "runtime/input/text/chunks.h"
#include "tools/cli/console.h"

namespace tariffc::cli {

/// Draws nothing unless messages go to a terminal and the run has lasted half a second.
class Progress {
 public:
  Progress(const Console& console, const std::vector<Input>& inputs);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void advance_to(uint64_t bytes);

 private:
  const Console& console_;
  uint64_t total_ = 0;
  std::chrono::steady_clock::time_point due_;
  bool drawn_ = false;
};

}  // namespace tariffc::cli
