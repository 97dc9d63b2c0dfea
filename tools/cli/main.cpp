#include <unistd.h>

#include <csignal>

#include "runtime/output/draft.h"
#include "tools/cli/command_line.h"

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit is then an error like a full disk.
  tariffc::cli::Console console{
      [](std::string_view text) { tariffc::write_all(STDOUT_FILENO, text, "standard output"); },
      [](std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); },
      isatty(STDOUT_FILENO) != 0, isatty(STDERR_FILENO) != 0};
  tariffc::Jit jit;
  return static_cast<int>(tariffc::cli::run_command_line({argv + 1, argv + argc}, console, jit));
}
