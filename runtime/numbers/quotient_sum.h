// A sum of quotients, kept as its terms. Adding them up exactly costs the square of their number, and an
// estimate nearly always settles the cent.
#pragma once

#include <optional>
#include <vector>

#include "runtime/numbers/lazy.h"

namespace tariffc {

class QuotientSum {
 public:
  struct Term {
    int64_t numerator;
    int64_t denominator;
  };

  /// The denominator is positive.
  void add(int64_t numerator, int64_t denominator) {
    if (int64_t sum = 0; !terms_.empty() && terms_.back().denominator == denominator &&
                         !__builtin_add_overflow(terms_.back().numerator, numerator, &sum)) {
      terms_.back().numerator = sum;
      return;
    }
    if (terms_.size() == terms_.capacity()) make_room();
    terms_.push_back({numerator, denominator});
  }

  void add(const QuotientSum& other);

  size_t size() const { return terms_.size(); }

  /// This sum and `whole` together in lowest terms, if machine integers soon give that.
  std::optional<Term> as_one_term(Int128 whole) const;

  Estimate estimate() const;
  Rational exact() const;

 private:
  void make_room();

  std::vector<Term> terms_;
};

}  // namespace tariffc
