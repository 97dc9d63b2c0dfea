// Remembers the numbers of the texts in a column, so that few cells need the shared table of texts.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/input/cells/words.h"

namespace tariffc {

/// 16 bytes from the start of each text must be readable.
class KnownTexts {
 public:
  /// Rows in order of key repeat a text, and rows in order of time go round them in turn.
  bool find(std::string_view text, int64_t& number) {
    const Head head = head_of(text);
    const Entry* entry = &entries_[last_];
    if (!is(*entry, head, text))
      entry = is(entry[1], head, text) ? entry + 1 : &entries_[slots_[slot_of(head, text)]];
    last_ = static_cast<size_t>(entry - entries_.data());
    number = entry->number;
    return last_ != 0;
  }

  /// It starts afresh if a column has too many to be worth remembering.
  void add(std::string_view text, int64_t number) {
    constexpr size_t most_texts = size_t{1} << 16;
    constexpr size_t most_bytes = size_t{4} << 20;
    bytes_ += text.size();
    if (entries_.size() > most_texts || bytes_ > most_bytes) *this = {};
    const Head head = head_of(text);
    last_ = entries_.size() - 1;
    entries_.back() = {head, text.size(), number,
                       text.size() <= 16 ? nullptr : long_texts_.emplace_back(text).data()};
    entries_.emplace_back();
    slots_[slot_of(head, text)] = static_cast<uint32_t>(last_);
    if (entries_.size() * 4 < slots_.size()) return;
    slots_.assign(slots_.size() * 4, 0);
    for (uint32_t at = 1; at + 1 < entries_.size(); ++at) {
      const Entry& entry = entries_[at];
      slots_[slot_of(entry.head, {entry.text == nullptr ? text.data() : entry.text, entry.size})] = at;
    }
  }

 private:
  /// The first 16 bytes.
  using Head = std::pair<uint64_t, uint64_t>;

  struct Entry {
    Head head;
    size_t size = SIZE_MAX;
    int64_t number = 0;
    const char* text = nullptr;  ///< If it is longer than its head.
  };

  static Head head_of(std::string_view text) {
    static constexpr char masks[33] = "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF";
    const char* mask = masks + 16 - std::min<size_t>(text.size(), 16);
    return {word_at(text.begin()) & word_at(mask), word_at(text.data() + 8) & word_at(mask + 8)};
  }

  static bool is(const Entry& entry, const Head& head, std::string_view text) {
    return ((entry.head.first ^ head.first) | (entry.head.second ^ head.second) |
            (entry.size ^ text.size())) == 0 &&
           (text.size() <= 16 || std::string_view(entry.text, entry.size) == text);
  }

  /// Of a short text it reads only the length.
  size_t slot_of(const Head& head, std::string_view text) const {
    constexpr uint64_t odd = 0x9E3779B97F4A7C15;
    uint64_t hash = (head.first * odd) + head.second;
    if (text.size() > 16) hash += std::hash<std::string_view>()(text);
    hash = ((hash ^ (hash >> 32)) * odd) >> 32;
    for (;; ++hash) {
      const size_t slot = hash & (slots_.size() - 1);
      if (slots_[slot] == 0 || is(entries_[slots_[slot]], head, text)) return slot;
    }
  }

  std::vector<Entry> entries_ =
      std::vector<Entry>(2);  ///< In the order first seen, between two that match nothing.
  std::vector<uint32_t> slots_ = std::vector<uint32_t>(32);
  std::deque<std::string> long_texts_;
  size_t last_ = 0;
  size_t bytes_ = 0;
};

}  // namespace tariffc
