// Tests the examples: makes one small change to the rules at a time, and sees whether any notices.
#pragma once

#include "compiler/compile.h"

namespace tariffc {

enum class Probe : uint8_t {
  mutation,  ///< Changes each constant and comparison.
  coverage,  ///< Makes each version and branch fail.
};

struct Survey {
  size_t changes = 0;
  size_t excused = 0;    ///< Unnoticed, but with a comment that says why.
  size_t survivors = 0;  ///< The others that are unnoticed.
  Diagnostics unnoticed;
};

/// `pack` is `files` compiled, and its examples pass.
Survey survey(const PackFiles& files, const Pack& pack, Probe probe);

}  // namespace tariffc
