// Reads a table's input files on all threads, as a stream of batches in file order.
#pragma once

#include <functional>
#include <map>

#include "runtime/evaluate/reach.h"
#include "runtime/input/sequence.h"
#include "runtime/machine/threads.h"

namespace tariffc {

class Reader {
 public:
  /// Called on any thread. What it returns is called next, one batch at a time and in order.
  using Consumer = std::function<InOrder(Frame&)>;

  /// `Request` says what each is for.
  struct Settings {
    bool keep_going = false;
    bool traces = false;
    std::function<std::vector<RowIndex>(Context&, const Frame&)> select;
    std::function<void(uint64_t)> progress;
  };

  Reader(Context& context, const Needs& needs, const std::vector<Input>& inputs, Settings settings)
      : context_(context), needs_(needs), inputs_(inputs), settings_(std::move(settings)) {}

  /// Both throw a `Refusal` that lists the first rows that cannot be read. With no `consume`, that is all.
  void stream(TableId table, const Consumer& consume);
  HeldTable hold(TableId table);

  bool is_given(TableId table) const { return std::ranges::count(inputs_, table, &Input::table) > 0; }

  /// Of each table that has been read.
  std::map<TableId, Coverage> coverage;
  std::vector<FailureId> bad_cells;
  std::map<TableId, Diagnostics> warnings;
  uint64_t rows = 0;

 private:
  Diagnostics pass(TableId table, Sequence& sequence, const Consumer& consume);
  bool can_read_twice(TableId table) const;
  Frame empty_frame(TableId table) const;
  void close_onward_rows(Frame& frame);

  Context& context_;
  const Needs& needs_;
  const std::vector<Input>& inputs_;
  Settings settings_;
  uint64_t bytes_ = 0;
};

}  // namespace tariffc
