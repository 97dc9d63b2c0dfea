// Remembers the numbers of the texts in a column, so that few cells need the shared table of texts.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "runtime/input/cells/words.h"

namespace tariffc {

/// Texts must stay where they are, and 16 bytes from the start of each must be readable.
class KnownTexts {
 public:
  bool find(std::string_view text, int64_t& number) {
    const Head head = head_of(text);
    if (!is(last_, head, text)) last_ = entries_[slot_of(head, text)];
    number = last_.number;
    return !last_.text.empty();
  }

  void add(std::string_view text, int64_t number) {
    if (++count_ * 8 > entries_.size()) {
      std::vector<Entry> old(entries_.size() * 4);
      old.swap(entries_);
      for (const Entry& entry : old) {
        if (!entry.text.empty()) entries_[slot_of(entry.head, entry.text)] = entry;
      }
    }
    entries_[slot_of(head_of(text), text)] = {head_of(text), text, number};
  }

 private:
  /// The first 16 bytes.
  using Head = std::pair<uint64_t, uint64_t>;

  struct Entry {
    Head head;
    std::string_view text;
    int64_t number = 0;
  };

  static Head head_of(std::string_view text) {
    static constexpr char masks[33] = "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF";
    const char* mask = masks + 16 - std::min<size_t>(text.size(), 16);
    return {word_at(text.begin()) & word_at(mask), word_at(text.data() + 8) & word_at(mask + 8)};
  }

  static bool is(const Entry& entry, const Head& head, std::string_view text) {
    return ((entry.head.first ^ head.first) | (entry.head.second ^ head.second) |
            (entry.text.size() ^ text.size())) == 0 &&
           (text.size() <= 16 || entry.text == text);
  }

  size_t slot_of(const Head& head, std::string_view text) const {
    constexpr uint64_t odd = 0x9E3779B97F4A7C15;
    uint64_t hash = (head.first * odd) + head.second;
    if (text.size() > 16) hash += std::hash<std::string_view>()(text);
    hash = ((hash ^ (hash >> 32)) * odd) >> 32;
    for (;; ++hash) {
      const size_t slot = hash & (entries_.size() - 1);
      const Entry& entry = entries_[slot];
      if (is(entry, head, text) || entry.text.empty()) return slot;
    }
  }

  std::vector<Entry> entries_ = std::vector<Entry>(16);
  Entry last_;
  size_t count_ = 0;
};

}  // namespace tariffc
