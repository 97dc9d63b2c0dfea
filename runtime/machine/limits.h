// What the process may use of the machine, under its affinity and its control group's quotas.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace tariffc {

struct Quotas {
  std::optional<int> cores;  ///< Rounded up.
  std::optional<uint64_t> bytes;
};

/// The tightest on the process's control group and those above it, in version 1 or 2. Tests give a `root`.
Quotas read_quotas(const std::filesystem::path& root = "/");

int core_count();
uint64_t memory_bytes();

}  // namespace tariffc
