#include "runtime/time/period_set.h"

#include <gtest/gtest.h>

#include <random>
#include <set>

namespace tariffc {
namespace {

TEST(PeriodSet, AgreesWithASetOfSeconds) {
  for (unsigned seed = 0; seed < 400; ++seed) {
    std::mt19937 random(seed);
    const auto below = [&](int limit) {
      return static_cast<int64_t>(random() % static_cast<unsigned>(limit));
    };
    const int64_t step = 1 + below(4);
    const int64_t pace = step * (1 + below(3));
    PeriodSet set;
    std::set<Instant> seconds;
    Period period;
    for (int count = 0; count < 300; ++count) {
      period.start =
          below(1 + static_cast<int>(seed % 7)) == 0 ? step * (below(600) - 300) : period.start + pace;
      if (seed % 3 == 0 && below(100) == 0) period.start += below(2) == 0 ? 1 : step * 50'000'000;
      period.end = period.start + step + (seed % 5 == 0 && below(50) == 0 ? 2 : 0);
      const bool is_free = seconds.lower_bound(period.start) == seconds.lower_bound(period.end);
      ASSERT_EQ(set.add(period), is_free) << "seed " << seed << ", period " << count;
      if (!is_free) continue;
      for (Instant second = period.start; second < period.end; ++second) seconds.insert(second);
      ASSERT_EQ(set.last_end(), period.end);
    }
    std::vector<Instant> found;
    for (const Period each : set.periods()) {
      ASSERT_TRUE(found.empty() || found.back() + 1 < each.start);
      for (Instant second = each.start; second < each.end; ++second) found.push_back(second);
    }
    ASSERT_EQ(found, std::vector(seconds.begin(), seconds.end())) << "seed " << seed;
    ASSERT_EQ(std::pair(set.extent().start, set.extent().end), std::pair(found.front(), found.back() + 1));
  }
}

}  // namespace
}  // namespace tariffc
