// Turns a grid of text into typed columns. Chunks are decoded in parallel, each knowing no other.
#pragma once

#include <atomic>
#include <memory>
#include <thread>

#include "runtime/input/cells/known_texts.h"
#include "runtime/input/cells/stamps.h"
#include "runtime/input/layouts/binding.h"
#include "runtime/tables/context.h"

namespace tariffc {

/// The frame's start and end hold the stamps as written, until a `Sequence` has settled them.
struct Batch {
  /// A stamp in a repeated hour. The frame has the earlier of its two meanings.
  struct Ambiguity {
    size_t row;
    ColumnId column;
    Instant later;
    bool ends_the_hour = false;  ///< As 02:00 ends the repeated 01:00. It means the later unless it must not.
  };

  /// An input cell that could not be read.
  struct BadCell {
    size_t row;
    ColumnId column;
    Diagnostic error;
    bool is_listed;  ///< If not, only a check that the result does not rest on reads it.
  };

  /// Neighbouring rows that share their keys and follow on each other in time.
  struct Runs {
    Buffer<RowIndex> firsts;  ///< The first row of each, and then the number of rows.
    Buffer<int64_t> keys;     ///< Of each in turn.
  };

  std::shared_ptr<const Binding> binding;
  Frame frame;
  std::vector<Ambiguity> ambiguities;  ///< In the order of their rows.
  std::vector<BadCell> bad_cells;      ///< Those that the run can survive; the rest are `errors`.
  std::vector<bool> unusable;          ///< By row: a key or time could not be read. Empty if none.
  bool is_timed = false;               ///< The rows have their periods already.
  Runs runs;                           ///< If they are timed.
  Diagnostics errors;
  Diagnostics notices;
};

class Decoder {
 public:
  Decoder(Context& context, const Needs& needs, TableId table, bool keep_going, bool traces);

  /// Safe to call from several threads.
  Batch decode(Grid grid, std::shared_ptr<const Binding> binding);

 private:
  class Work;

  /// What one thread has met in one column of a file.
  struct Known {
    std::shared_ptr<const Binding> binding;
    std::unique_ptr<KnownDays> days;
    KnownTexts texts;
  };

  Known& known_in(ColumnId column, const std::shared_ptr<const Binding>& binding);

  Context& context_;
  const Needs& needs_;
  TableId table_;
  bool keep_going_;
  bool traces_;
  std::vector<ColumnId> inputs_;
  /// The decimal places seen so far in each input, so that batches agree on a scale and share a kernel.
  std::vector<std::atomic<int>> places_;
  std::map<std::pair<std::thread::id, ColumnId>, Known> known_;
  std::mutex mutex_;
};

}  // namespace tariffc
