// Which instructions to use. One binary runs on any x86-64, and picks wider ones where it finds them.
#pragma once

#ifdef __x86_64__
#include <immintrin.h>
/// Marks a function that may be called only if `uses_avx2()`.
#define TARIFFC_AVX2 [[gnu::target("avx2,bmi,bmi2,popcnt")]]
#endif

namespace tariffc {

/// False if the environment has `TARIFFC_CPU=baseline`.
bool uses_wide_instructions();
bool uses_avx2();

}  // namespace tariffc
