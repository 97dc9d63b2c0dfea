#include "runtime/tables/tuple_index.h"

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace tariffc {
namespace {

TEST(TupleIndex, NumbersManyTuplesInTheOrderFirstSeen) {
  std::mt19937 random(1);
  for (size_t width = 0; width < 4; ++width) {
    TupleIndex index(width);
    std::map<std::vector<int64_t>, uint32_t> known;
    for (unsigned batch = 1; batch < 20; ++batch) {
      std::vector<int64_t> tuples;
      std::vector<uint32_t> expected(random() % 2000);
      std::vector<int64_t> tuple(width);
      for (uint32_t& number : expected) {
        // Some batches are scattered, and some come in runs.
        for (int64_t& part : tuple) {
          if (batch % 3 != 0 || random() % 20 == 0)
            part = static_cast<int64_t>(random() % (size_t{4} * batch)) - 5;
        }
        tuples.insert(tuples.end(), tuple.begin(), tuple.end());
        number = known.try_emplace(tuple, static_cast<uint32_t>(known.size())).first->second;
      }
      std::vector<uint32_t> numbers(expected.size());
      index.add_all(tuples.data(), numbers);
      ASSERT_EQ(numbers, expected) << "width " << width << ", batch " << batch;
    }
  }
}

}  // namespace
}  // namespace tariffc
