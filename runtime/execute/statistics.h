// What `run --stats` reports.
#pragma once

#include <cstdint>

namespace tariffc {

/// A row is counted once for each kernel that it passes through.
struct Statistics {
  uint64_t rows_read = 0;
  uint64_t narrow_rows = 0;  ///< In 64-bit arithmetic.
  uint64_t wide_rows = 0;    ///< In kernels that need 128 bits somewhere.
  uint64_t exact_rows = 0;   ///< Left to GMP, by a kernel or by an aggregate.
  uint64_t kernels = 0;
  double compile_seconds = 0;
  double kernel_seconds = 0;  ///< Of all threads together.
  uint64_t partitions = 0;    ///< Of all stages together.
  uint64_t exchanged_bytes = 0;
  uint64_t spilled_bytes = 0;
};

}  // namespace tariffc
