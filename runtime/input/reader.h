// Reads a table's input files on all threads, as a stream of batches in file order.
#pragma once

#include <functional>
#include <map>

#include "runtime/evaluate/reach.h"
#include "runtime/input/sequence.h"
#include "runtime/run/request.h"

namespace tariffc {

class Reader {
 public:
  /// Called on any thread. What it returns is called next, one batch at a time and in order.
  using Consumer = std::function<InOrder(Frame&)>;

  Reader(Context& context, const Request& request, const Needs& needs)
      : context_(context), request_(request), needs_(needs) {}

  /// Both throw a `Refusal` that lists the first rows that cannot be read.
  /// `afterwards` is called after each batch, on its thread, and holds up no other.
  void stream(TableId table, const Consumer& consume, const std::function<void()>& afterwards = [] {});
  HeldTable hold(TableId table);

  bool can_read_twice(TableId table) const;
  Frame empty_frame(TableId table) const;

  /// Of each table that has been read.
  std::map<TableId, Coverage> coverage;
  std::vector<FailureId> bad_cells;
  Diagnostics warnings;
  uint64_t rows = 0;

 private:
  Diagnostics pass(TableId table, Sequence& sequence, const Consumer& consume,
                   const std::function<void()>& afterwards);
  void close_onward_rows(Frame& frame);

  Context& context_;
  const Request& request_;
  const Needs& needs_;
  uint64_t bytes_ = 0;
};

}  // namespace tariffc
