#include "runtime/tables/tuple_index.h"

namespace tariffc {
namespace {

constexpr size_t block = 256;

}  // namespace

/// As `add`, with the comparisons unrolled.
template <size_t width>
void TupleIndex::add_in_turn(const int64_t* tuples, std::span<uint32_t> numbers) {
  size_t last = last_ == absent ? 0 : last_;
  size_t size = size_;
  const int64_t* held = tuples_.data();
  for (uint32_t& number : numbers) {
    const auto is = [&](size_t candidate) {
      int64_t differences = 0;
      for (size_t i = 0; i < width; ++i) differences |= held[(candidate * width) + i] ^ tuples[i];
      return differences == 0;
    };
    if (last + 1 < size && is(last + 1)) {
      ++last;
    } else if (size == 0 || !is(last)) {
      last = add_by_hash({tuples, width});
      size = size_;
      held = tuples_.data();
    }
    number = static_cast<uint32_t>(last);
    tuples += width;
  }
  last_ = static_cast<uint32_t>(last);
}

void TupleIndex::add_all(const int64_t* tuples, std::span<uint32_t> numbers) {
  bool is_scattered = false;
  for (size_t first = 0; first < numbers.size(); first += block) {
    const std::span<uint32_t> some = numbers.subspan(first, std::min(block, numbers.size() - first));
    const int64_t* const theirs = tuples + (first * width_);
    if (is_scattered) {
      add_scattered(theirs, some);
    } else if (width_ == 1) {
      add_in_turn<1>(theirs, some);
    } else if (width_ == 2) {
      add_in_turn<2>(theirs, some);
    } else {
      for (size_t i = 0; i < some.size(); ++i) some[i] = add({theirs + (i * width_), width_});
    }
    size_t leaps = 0;
    for (size_t i = 1; i < some.size(); ++i) leaps += some[i] - some[i - 1] > 1 ? 1 : 0;
    is_scattered = leaps > block / 4;
  }
}

void TupleIndex::add_scattered(const int64_t* tuples, std::span<uint32_t> numbers) {
  const auto tuple = [&](size_t i) { return Tuple{tuples + (i * width_), width_}; };
  for (size_t i = 0; i < numbers.size(); ++i) {
    numbers[i] = static_cast<uint32_t>(first_slot_of(tuple(i)));
    __builtin_prefetch(&slots_[numbers[i]]);
  }
  for (uint32_t& number : numbers) {
    number = slots_[number];
    __builtin_prefetch(tuples_.data() + (number == absent ? 0 : number * width_));
  }
  for (size_t i = 0; i < numbers.size(); ++i) {
    if (numbers[i] == absent || !matches(numbers[i], tuple(i))) numbers[i] = add_by_hash(tuple(i));
  }
}

void TupleIndex::grow() {
  slots_.assign(slots_.size() * 4, absent);
  for (uint32_t number = 0; number < size_; ++number) slots_[slot_of((*this)[number])] = number;
}

}  // namespace tariffc
