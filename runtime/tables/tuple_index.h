// Numbers tuples of integers in the order first seen: the hash table behind every grouping and join.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace tariffc {

class TupleIndex {
 public:
  using Tuple = std::span<const int64_t>;
  static constexpr uint32_t absent = UINT32_MAX;

  explicit TupleIndex(size_t width) : width_(width), slots_(16, absent) {}

  size_t size() const { return size_; }
  Tuple operator[](size_t number) const { return {tuples_.data() + (number * width_), width_}; }
  uint32_t find(Tuple tuple) const { return slots_[slot_of(tuple)]; }

  /// The tuple's number, which is the old `size` if it is new.
  uint32_t add(Tuple tuple) {
    if (last_ != absent && matches(last_, tuple)) return last_;
    // Rows in order of time go round their keys in turn.
    if (last_ + 1 < size_ && matches(last_ + 1, tuple)) return ++last_;
    return add_by_hash(tuple);
  }

  /// As `add`, for each of the tuples that lie one after another. Much quicker for scattered ones, because it
  /// waits for memory many times at once.
  void add_all(const int64_t* tuples, std::span<uint32_t> numbers);

 private:
  bool matches(uint32_t number, Tuple tuple) const {
    const int64_t* held = tuples_.data() + (number * width_);
    for (size_t i = 0; i < width_; ++i) {
      if (held[i] != tuple[i]) return false;
    }
    return true;
  }

  uint32_t add_by_hash(Tuple tuple) {
    uint32_t& slot = slots_[slot_of(tuple)];
    if (slot != absent) return last_ = slot;
    last_ = slot = size_++;
    tuples_.insert(tuples_.end(), tuple.begin(), tuple.end());
    if (size_ * size_t{2} > slots_.size()) grow();
    return last_;
  }

  template <size_t width>
  void add_in_turn(const int64_t* tuples, std::span<uint32_t> numbers);
  void add_scattered(const int64_t* tuples, std::span<uint32_t> numbers);

  size_t first_slot_of(Tuple tuple) const {
    uint64_t hash = 0;
    for (const int64_t part : tuple) {
      hash = (hash ^ static_cast<uint64_t>(part)) * 0x9E3779B97F4A7C15;
      hash ^= hash >> 32;
    }
    return hash & (slots_.size() - 1);
  }

  size_t slot_of(Tuple tuple) const {
    size_t slot = first_slot_of(tuple);
    while (slots_[slot] != absent && !matches(slots_[slot], tuple)) slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }

  void grow();

  size_t width_;
  uint32_t size_ = 0;
  uint32_t last_ = absent;
  std::vector<int64_t> tuples_;
  std::vector<uint32_t> slots_;
};

}  // namespace tariffc
