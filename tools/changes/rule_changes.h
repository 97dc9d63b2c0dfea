// What differs between the two sides of one rule, check or parameter, on any date and under any options.
#pragma once

#include "runtime/program/reads.h"
#include "tools/changes/changes.h"

namespace tariffc::audit {

/// What the comparisons of all the rules share.
struct Survey {
  Meanings& meanings;
  Scenarios& scenarios;
  const std::array<Graph, 2>& readers;  ///< Of each column, directly.
  Date today;
};

/// Leaves `downstream` empty.
std::vector<Change> compare_rule(const Survey& survey, const Pair& pair);

}  // namespace tariffc::audit
