#include "tools/changes/deadline.h"

#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "runtime/output/draft.h"

namespace tariffc::audit {

std::optional<std::string> within_deadline(unsigned seconds, const std::function<std::string()>& work) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) return std::nullopt;
  const pid_t child = fork();
  if (child == 0) {
    std::signal(SIGPROF, SIG_DFL);
    const itimerval limit{{}, {seconds, 0}};
    setitimer(ITIMER_PROF, &limit, nullptr);
    try {
      write_all(ends[1], work(), "a pipe");
      _exit(0);
    } catch (...) {
      _exit(1);
    }
  }
  close(ends[1]);
  std::string result = read_all(ends[0]);
  close(ends[0]);
  int status = 1;
  if (child > 0) waitpid(child, &status, 0);
  return status == 0 ? std::optional(std::move(result)) : std::nullopt;
}

}  // namespace tariffc::audit
