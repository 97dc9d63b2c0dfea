#include "runtime/machine/cpu.h"

#include <cstdlib>
#include <string_view>

namespace tariffc {

bool uses_wide_instructions() {
  const char* choice = std::getenv("TARIFFC_CPU");
  return choice == nullptr || std::string_view(choice) != "baseline";
}

bool uses_avx2() {
#ifdef __x86_64__
  static const bool uses = uses_wide_instructions() && __builtin_cpu_supports("avx2") != 0 &&
                           __builtin_cpu_supports("bmi") != 0 && __builtin_cpu_supports("bmi2") != 0 &&
                           __builtin_cpu_supports("popcnt") != 0;
  return uses;
#else
  return false;
#endif
}

}  // namespace tariffc
