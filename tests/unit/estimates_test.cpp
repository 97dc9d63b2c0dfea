#include <gtest/gtest.h>

#include <random>

#include "runtime/numbers/approximate.h"
#include "runtime/numbers/quotient_sum.h"

namespace tariffc {
namespace {

struct Number {
  Rational exact;
  Estimate near;
};

int64_t any_size(std::mt19937_64& random) { return static_cast<int64_t>(random()) >> (1 + (random() % 63)); }

Number any_sum(std::mt19937_64& random) {
  QuotientSum sum;
  Rational exact;
  const bool has_few_denominators = random() % 2 == 0;
  for (size_t terms = random() % 20 == 0 ? 700 : random() % 6; terms > 0; --terms) {
    const int64_t numerator = any_size(random);
    const int64_t denominator =
        1 + (has_few_denominators ? static_cast<int64_t>(random() % 4) : std::abs(any_size(random)));
    sum.add(numerator, denominator);
    exact += fraction(numerator, denominator);
  }
  EXPECT_EQ(sum.exact(), exact);
  return {exact, sum.estimate()};
}

Number any_formula(std::mt19937_64& random, int depth) {
  if (depth == 0) return any_sum(random);
  const Number a = any_formula(random, depth - 1);
  const Number b = random() % 8 == 0 ? a : any_formula(random, depth - 1);
  const uint64_t choice = random() % 5;
  if (choice == 0) return {a.exact * b.exact, a.near * b.near};
  if (choice == 1 && b.exact != 0) return {a.exact / b.exact, a.near / b.near};
  if (choice == 2 && a.exact >= 0)
    return {approximate(Approximation::sqrt, a.exact, 0).value(), square_root(a.near)};
  return {a.exact - b.exact, a.near + -b.near};
}

TEST(Estimates, BoundTheExactValueAndNeverSettleWrongly) {
  int settled = 0;
  for (uint64_t seed = 0; seed < 3000 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const auto [exact, near] = any_formula(random, static_cast<int>(seed % 4));
    if (near.is_known()) {
      EXPECT_LE(abs(exact - Rational(near.value)), Rational(near.error));
    }
    EXPECT_EQ(near.sign().value_or(sgn(exact)), sgn(exact));
    const auto mode = static_cast<Rounding>(seed % 5);
    if (const auto rounded = near.rounded(mode)) {
      EXPECT_EQ(*rounded, round_to(exact, 1, mode));
      ++settled;
    }
  }
  EXPECT_GT(settled, 1000);
}

TEST(Estimates, LeaveATieOpen) {
  QuotientSum sum;
  sum.add(1, 3);
  sum.add(1, 6);
  EXPECT_FALSE(sum.estimate().rounded(Rounding::half_away));
  EXPECT_EQ(sum.estimate().rounded(Rounding::floor), 0);
  sum.add(-1, 2);
  EXPECT_FALSE(sum.estimate().sign());
}

TEST(Estimates, AreNotNeededForAFewSmallTerms) {
  using Pair = std::pair<int64_t, int64_t>;
  QuotientSum sum;
  const auto with = [&](Int128 whole) -> std::optional<Pair> {
    const auto term = sum.as_one_term(whole);
    if (!term) return std::nullopt;
    return Pair{term->numerator, term->denominator};
  };
  sum.add(-2, 6);
  EXPECT_EQ(with(2), Pair(5, 3));
  EXPECT_EQ(with(INT64_MAX / 5), std::nullopt);
  sum.add(2, 6);
  EXPECT_EQ(with(0), Pair(0, 1));
  sum.add(1, 7);
  EXPECT_EQ(with(0), Pair(1, 7));
  sum.add(int64_t{3} << 40, int64_t{1} << 40);
  sum.add(1, 5);
  EXPECT_EQ(with(-1), Pair(82, 35));
  sum.add(1, int64_t{1} << 30);
  EXPECT_EQ(with(0), std::nullopt);
}

TEST(Estimates, NeedNotGuardAShortOperand) {
  const Integer huge = Integer(1) << max_number_bits;
  const Rational long_fraction(huge + 1, huge);
  EXPECT_FALSE(is_too_large(long_fraction / 3, long_fraction, 3));
  EXPECT_TRUE(is_too_large(long_fraction + long_fraction, long_fraction, long_fraction));
  EXPECT_TRUE(is_too_large(Rational(huge << 200), huge, Integer(Integer(1) << 200)));
}

TEST(Estimates, OfAFewLetGoOfTheirBatch) {
  Backlog backlog;
  backlog.limit = 99;
  const auto from = [](int first) { return [first](uint64_t which) { return Rational(first + which); }; };
  std::vector<SharedLazy> few;
  few.push_back(LazyBatch({[claim = backlog.claim(100)](uint64_t) { return Rational(7); },
                           [&](std::span<uint64_t> which) {
                             return Recipe{from(static_cast<int>(std::exchange(which[0], 0)))};
                           }})
                    .add({7}, 7));
  EXPECT_TRUE(backlog.is_full());
  loosen(few);
  EXPECT_FALSE(backlog.is_full());
  EXPECT_TRUE(few[0]->is_put_off());
  EXPECT_EQ(few[0]->exact(), 7);
}

}  // namespace
}  // namespace tariffc
