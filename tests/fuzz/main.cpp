// libFuzzer's entry point. FUZZ_TARGET names the target.
#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/targets.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const char* const name = std::getenv("FUZZ_TARGET");
  static const auto target = tariffc::testing::fuzz_targets().at(name == nullptr ? "rules" : name);
  target({reinterpret_cast<const char*>(data), size});
  return 0;
}
