// How much memory a run may take, and how much input it has. A plan is made to suit them.
#pragma once

#include <cstdint>
#include <vector>

namespace tariffc {

/// A zero stands for the usual figure.
struct Budget {
  static constexpr uint64_t usual_partition_bytes = uint64_t{512} << 10;

  uint64_t memory = 0;           ///< Half is for rows that wait between stages, a quarter for the `Backlog`.
  uint64_t partition_bytes = 0;  ///< Of input text. A table with less than twice this is not divided.

  /// Usually all that the process may have, and what keeps a partition in a core's cache.
  /// `TARIFFC_PARTITION_BYTES` in the environment overrides the second, so that tests can divide small files.
  Budget filled_in() const;
};

struct Sizes {
  Budget budget;
  int threads = 1;
  std::vector<uint64_t> bytes;  ///< By table: about how long its inputs are as text.
};

}  // namespace tariffc
