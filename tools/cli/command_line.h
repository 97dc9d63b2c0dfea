// Parses a command line and carries it out.
#pragma once

#include "compiler/codegen/jit.h"
#include "tools/cli/console.h"

namespace tariffc::cli {

/// `arguments` leave out the program's name.
Status run_command_line(std::vector<std::string> arguments, Console console, Jit& jit);

}  // namespace tariffc::cli
