#include "runtime/execute/budget.h"

#include <cstdlib>

#include "runtime/machine/limits.h"

namespace tariffc {

Budget Budget::filled_in() const {
  const char* chosen = std::getenv("TARIFFC_PARTITION_BYTES");
  Budget result = *this;
  if (result.memory == 0) result.memory = memory_bytes();
  if (result.partition_bytes == 0 && chosen != nullptr)
    result.partition_bytes = std::strtoull(chosen, nullptr, 10);
  if (result.partition_bytes == 0) result.partition_bytes = usual_partition_bytes;
  return result;
}

}  // namespace tariffc
