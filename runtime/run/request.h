// What a run is asked to do, and what it has to say afterwards.
#pragma once

#include <algorithm>
#include <functional>
#include <set>

#include "runtime/input/input.h"
#include "runtime/program/schedule.h"
#include "runtime/tables/frame.h"

namespace tariffc {

class Context;
class Reference;

struct Output {
  TableId table = none;
  std::vector<ColumnId> columns;
  std::vector<ColumnId> checks;  ///< Those whose failures become findings.
};

/// Work that must be done one batch at a time, in the order of the rows.
using InOrder = std::function<void()>;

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

  /// A table that is taken a few series at a time is cut into blocks of at least this many rows.
  size_t block_rows = 16384;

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
};

/// A row that fails a check.
struct Finding {
  ColumnId check;
  std::string row;
  std::string message;
  std::string citation;
  DataPlace place;
};

/// A row is counted once for each kernel that it passes through.
struct Statistics {
  uint64_t rows_read = 0;
  uint64_t narrow_rows = 0;  ///< In 64-bit arithmetic.
  uint64_t wide_rows = 0;    ///< In kernels that need 128 bits somewhere.
  uint64_t exact_rows = 0;   ///< Left to GMP.
  uint64_t kernels = 0;
  double compile_seconds = 0;
  double kernel_seconds = 0;  ///< Of all threads together.
};

struct Outcome {
  Diagnostics errors;  ///< The cells that could not be computed.
  Diagnostics notices;
  std::vector<Finding> findings;
  std::vector<int32_t> revisions_used;
  Statistics statistics;
};

}  // namespace tariffc
