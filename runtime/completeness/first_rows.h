// Counts the rows that something is true of, and keeps words for the first few, in whatever order they come.
#pragma once

#include <mutex>

#include "runtime/tables/context.h"

namespace tariffc {

class FirstRows {
 public:
  struct Row {
    Origin origin;
    Instant start = 0;
    std::string words;

    auto operator<=>(const Row&) const = default;
  };

  /// Adds the rows of a frame that `applies` to. Safe to call from several threads.
  template <class Applies, class Describe>
  void add(const Program& program, const Frame& frame, Applies applies, Describe describe) {
    const int64_t* starts = frame.integers(program.tables[frame.table].start);
    std::vector<Row> found;
    uint64_t more = 0;
    for (size_t row = 0; row < frame.size(); ++row) {
      if (applies(row) && ++more <= listed_cases)
        found.push_back({frame.origins[row], starts == nullptr ? 0 : starts[row], describe(row)});
    }
    if (more == 0) return;
    const std::lock_guard lock(mutex_);
    count += more;
    std::ranges::move(found, std::back_inserter(first));
    std::ranges::sort(first);
    first.resize(std::min(first.size(), listed_cases));
  }

  void clear() {
    count = 0;
    first.clear();
  }

  /// Points `diagnostic` at the first row, and gives it a note for each that was kept.
  void list_in(Diagnostic& diagnostic, const Context& context, TableId table) const {
    diagnostic.data = context.place_of(table, first[0].origin);
    for (const Row& row : first) {
      if (!row.words.empty()) diagnostic.notes.push_back(row.words);
    }
    if (count > first.size())
      diagnostic.notes.push_back("and " + std::to_string(count - first.size()) + " more");
  }

  uint64_t count = 0;
  std::vector<Row> first;

 private:
  std::mutex mutex_;
};

}  // namespace tariffc
