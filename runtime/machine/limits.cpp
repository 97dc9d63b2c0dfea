#include "runtime/machine/limits.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>
#include <thread>

namespace tariffc {
namespace {

namespace fs = std::filesystem;

/// No quota is spelt `max` or -1, and neither reads as a positive number.
void tighten(Quotas& quotas, const fs::path& group) {
  int64_t time = 0;
  int64_t period = 0;
  std::ifstream(group / "cpu.max") >> time >> period;
  std::ifstream(group / "cpu.cfs_quota_us") >> time;
  std::ifstream(group / "cpu.cfs_period_us") >> period;
  if (time > 0 && period > 0)
    quotas.cores =
        static_cast<int>(std::min<int64_t>(quotas.cores.value_or(INT32_MAX), ((time - 1) / period) + 1));
  int64_t bytes = 0;
  std::ifstream(group / "memory.max") >> bytes;
  std::ifstream(group / "memory.limit_in_bytes") >> bytes;
  if (bytes > 0) quotas.bytes = std::min<uint64_t>(quotas.bytes.value_or(UINT64_MAX), bytes);
}

const Quotas& own_quotas() {
  static const Quotas quotas = read_quotas();
  return quotas;
}

}  // namespace

Quotas read_quotas(const fs::path& root) {
  Quotas quotas;
  std::ifstream groups(root / "proc/self/cgroup");
  // Each line is a number, the controllers, which version 2 leaves empty, and a path.
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    if (!controllers.empty() && controllers != "memory" && !controllers.starts_with("cpu")) continue;
    fs::path group = root / "sys/fs/cgroup" / controllers;
    tighten(quotas, group);
    for (const fs::path& part : fs::path(path).relative_path()) tighten(quotas, group /= part);
  }
  return quotas;
}

int core_count() {
  cpu_set_t allowed;
  const int cores = sched_getaffinity(0, sizeof(allowed), &allowed) == 0
                        ? CPU_COUNT(&allowed)
                        : static_cast<int>(std::thread::hardware_concurrency());
  return std::max(1, std::min(cores, own_quotas().cores.value_or(cores)));
}

uint64_t memory_bytes() {
  const auto installed =
      static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
  return std::min(installed, own_quotas().bytes.value_or(installed));
}

}  // namespace tariffc
