// The command as a process of its own, whether that starts in `main` or in Python.
#pragma once

#include <string>
#include <vector>

namespace tariffc::cli {

/// Carries out a command line on the process's standard streams, and gives its exit status.
int run_process(std::vector<std::string> arguments);

}  // namespace tariffc::cli
