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

#ifdef __x86_64__
template <class Work>
TARIFFC_AVX2 [[gnu::flatten]] void with_avx2(Work& work) {
  work();
}
#endif

/// Calls `work`, whose plain loops the compiler may spread over the widest vectors that there are.
template <class Work>
void with_vectors(Work work) {
#ifdef __x86_64__
  if (uses_avx2()) return with_avx2(work);
#endif
  work();
}

}  // namespace tariffc
