// Counts the rows that something is true of, and keeps words for the first few, in whatever order they come.
#pragma once

#include <mutex>

#include "runtime/tables/context.h"

namespace tariffc {

class FirstRows {
 public:
  struct Row {
    std::string rank;
    Origin origin;
    Instant start = 0;
    std::string words;

    auto operator<=>(const Row&) const = default;
  };

  /// Adds the rows of a frame that `applies` to. Safe to call from several threads.
  template <class Applies, class Describe>
  void add(const Context& context, const Frame& frame, Applies applies, Describe describe) {
    std::vector<RowIndex> rows;
    for (RowIndex row = 0; row < frame.size(); ++row) {
      if (applies(row)) rows.push_back(row);
    }
    const uint64_t more = rows.size();
    if (more == 0) return;
    context.keep_first(frame, rows, listed_cases);
    const int64_t* starts = frame.integers(context.program.tables[frame.table].start);
    std::vector<Row> found;
    found.reserve(rows.size());
    for (const RowIndex row : rows)
      found.push_back({context.rank_of(frame, row), frame.origins[row], starts == nullptr ? 0 : starts[row]});
    const std::lock_guard lock(mutex_);
    count += more;
    // Words can cost exact arithmetic, so a row that comes too late to be shown gets none.
    while (first.size() == listed_cases && !found.empty() && first.back() < found.back()) found.pop_back();
    for (size_t i = 0; i < found.size(); ++i) found[i].words = describe(rows[i]);
    std::ranges::move(found, std::back_inserter(first));
    std::ranges::sort(first);
    first.resize(std::min(first.size(), listed_cases));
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
