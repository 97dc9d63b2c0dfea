#include "runtime/time/periods.h"

#include <gtest/gtest.h>

#include <bitset>
#include <random>

#include "runtime/completeness/likeness.h"

namespace tariffc::testing {
namespace {

using Bits = std::bitset<40>;

Periods periods_of(const Bits& bits) {
  Periods all;
  for (Instant at = 0; at < std::ssize(bits); ++at) {
    if (!bits[static_cast<size_t>(at)]) continue;
    if (all.empty() || all.back().end != at) all.push_back({at, at});
    ++all.back().end;
  }
  return all;
}

TEST(Periods, AgreeWithSetsOfSeconds) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const Bits a = random();
    const Bits b = trial % 2 == 0 ? random() : random() & (random() >> 1);
    ASSERT_EQ(united(periods_of(a), periods_of(b)), periods_of(a | b));
    ASSERT_EQ(common(periods_of(a), periods_of(b)), periods_of(a & b));
    ASSERT_EQ(without(periods_of(a), periods_of(b)), periods_of(a & ~b));
    ASSERT_EQ(overlaps(periods_of(b), {10, 12}), b[10] || b[11]);
  }
}

TEST(Likeness, JoinsWhatAPersonWouldTakeForTheSame) {
  const std::vector<std::vector<std::string>> groups{
      {"GEN2", "Gen2", "gen 2", "GEN_2", "G\u0415N2", "GEN\u00A02", "GEN\u200B2", "\uFF27\uFF25\uFF2E\uFF12"},
      {"UNIT-10", "UNIT\u201310", "UNlT 1O"},
      {"N.Y.C.", "NYC"},
      {"Qu\u00E9bec", "Que\u0301bec", "QUEBEC"},
      {"00417", "417"},
      {"GEN3"},
      {"1-23"},
      {"12-3"},
      {"\u6771\u4EAC"},
      {"\u5927\u962A"}};
  std::set<std::string> distinct;
  for (const auto& group : groups) {
    for (const std::string& text : group) EXPECT_EQ(likeness_of(text), likeness_of(group[0])) << text;
    distinct.insert(likeness_of(group[0]));
  }
  EXPECT_EQ(distinct.size(), groups.size());
}

}  // namespace
}  // namespace tariffc::testing
