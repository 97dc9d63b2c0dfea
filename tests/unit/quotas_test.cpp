#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>
#include <map>

#include "runtime/machine/limits.h"

namespace tariffc {
namespace {

Quotas quotas_with(const std::map<std::string, std::string>& files) {
  const std::filesystem::path root = ::testing::TempDir() + "quotas-" + std::to_string(getpid());
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  }
  const Quotas quotas = read_quotas(root);
  std::filesystem::remove_all(root);
  return quotas;
}

TEST(Quotas, AreTheTightestOfAGroupAndThoseAbove) {
  const Quotas quotas = quotas_with({{"proc/self/cgroup", "0::/jobs/one\n"},
                                     {"sys/fs/cgroup/jobs/cpu.max", "250000 100000\n"},
                                     {"sys/fs/cgroup/jobs/memory.max", "4096\n"},
                                     {"sys/fs/cgroup/jobs/one/cpu.max", "max 100000\n"},
                                     {"sys/fs/cgroup/jobs/one/memory.max", "1024\n"}});
  EXPECT_EQ(quotas.cores, 3);
  EXPECT_EQ(quotas.bytes, 1024);
}

TEST(Quotas, AreReadFromVersionOne) {
  const Quotas quotas = quotas_with({{"proc/self/cgroup", "4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n"},
                                     {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000\n"},
                                     {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"},
                                     {"sys/fs/cgroup/memory/memory.limit_in_bytes", "2048\n"}});
  EXPECT_EQ(quotas.cores, 1);
  EXPECT_EQ(quotas.bytes, 2048);
}

TEST(Quotas, MayBeNone) {
  const Quotas quotas = quotas_with({{"proc/self/cgroup", "0::/\n"},
                                     {"sys/fs/cgroup/cpu.max", "max 100000\n"},
                                     {"sys/fs/cgroup/memory.max", "max\n"}});
  EXPECT_FALSE(quotas.cores);
  EXPECT_FALSE(quotas.bytes);
}

}  // namespace
}  // namespace tariffc
