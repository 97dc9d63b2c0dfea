#include "tools/cli/process.h"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>

#include "runtime/output/draft.h"
#include "tools/cli/command_line.h"

namespace tariffc::cli {

int run_process(std::vector<std::string> arguments) {
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit is then an error like a full disk.
  // Each file of an output folder is open until all of them are ready.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
  // Every batch asks for the same large blocks again. Giving them back to the system costs a fault a page.
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
  mallopt(M_TOP_PAD, 65 << 20);  // More than one of a thread's heaps, which is then kept when it is empty.
  const Console console{[](std::string_view text) { write_all(STDOUT_FILENO, text, "standard output"); },
                        [](std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); },
                        isatty(STDOUT_FILENO) != 0, isatty(STDERR_FILENO) != 0};
  Jit jit;
  return static_cast<int>(run_command_line(std::move(arguments), console, jit));
}

}  // namespace tariffc::cli
