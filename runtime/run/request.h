// What a run is asked to do, and what it has to say afterwards.
#pragma once

#include <algorithm>
#include <functional>
#include <set>

#include "runtime/execute/budget.h"
#include "runtime/execute/statistics.h"
#include "runtime/input/files/input.h"
#include "runtime/machine/threads.h"
#include "runtime/program/needs.h"
#include "runtime/tables/frame.h"

namespace tariffc {

class Context;
class Reference;

/// One of the parts that a run has been split into.
struct Part {
  std::set<TableId> divided;          ///< The input tables of which it has only some rows.
  std::set<ColumnId> unsplit_checks;  ///< Those that cannot be applied to one part alone.
};

struct Request {
  Dating dating;
  std::vector<Input> inputs;
  std::vector<Output> outputs;
  bool keep_going = false;
  bool lenient = false;  ///< Miss a table or column only when a cell turns out to read it.
  bool warns = true;     ///< Account for the rows, and apply the checks of every table that is read.
  int threads = 0;       ///< 0 takes every core.

  std::optional<Part> part;

  Budget budget;

  /// Is handed each slice of output number `output`, on any thread. The slice lasts until the
  /// returned work has been done. A run can still fail after some slices have been handed over.
  std::function<InOrder(const Context&, size_t output, Slice)> receive;

  /// For the reference evaluator: picks the rows of any frame that are worth keeping.
  std::function<std::vector<RowIndex>(Context&, const Frame&)> select;

  /// For the reference evaluator: is called in place of computing the outputs, once the tables have rows.
  std::function<void(Context&, Reference&)> inspect;

  /// Is told the bytes of input read so far.
  std::function<void(uint64_t)> progress;

  bool gives(TableId table) const { return std::ranges::count(inputs, table, &Input::table) > 0; }
  bool lacks(const Program& program, TableId table) const {
    return program.tables[table].source == none && !program.tables[table].is_optional && !gives(table);
  }
};

/// A row that fails a check.
struct Finding {
  ColumnId check;
  std::string row;
  std::string message;
  std::string citation;
  DataPlace place;
};

struct Outcome {
  Diagnostics errors;  ///< The cells that could not be computed.
  Diagnostics notices;
  std::vector<Finding> findings;
  std::vector<int32_t> revisions_used;
  Statistics statistics;
};

}  // namespace tariffc
