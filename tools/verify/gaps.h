// Tests the rules against lost data: drops a little of each example and sample at a time, and sees whether a
// figure changes with no message.
#pragma once

#include "tools/verify/mutants.h"

namespace tariffc {

/// The examples of `pack` pass. Throws a `Refusal` if one of its samples cannot be run.
Survey survey_gaps(const std::filesystem::path& folder, const Pack& pack);

}  // namespace tariffc
