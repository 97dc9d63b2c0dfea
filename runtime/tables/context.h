// What every part of one run shares, and the wording of its values and rows.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "runtime/program/schedule.h"
#include "runtime/tables/failures.h"
#include "runtime/tables/texts.h"

namespace tariffc {

/// A figure as a rule file would write it: `5 MW`, `3%`, `-$4.50/MWh`.
std::string with_unit(std::string text, const std::string& unit);

/// An input's default with its unit, or nothing.
std::string default_of(const Program& program, const Column& column);

class Context {
 public:
  Context(const Program& compiled, const Dating& dating, std::vector<std::string> names = {})
      : program(compiled), schedule(compiled, dating), texts(compiled.texts), input_names(std::move(names)) {}

  Context(const Program& compiled, Schedule versions, std::vector<std::string> names)
      : program(compiled),
        schedule(std::move(versions)),
        texts(compiled.texts),
        input_names(std::move(names)) {}

  const Program& program;
  const Schedule schedule;
  Texts texts;
  Failures failures;
  const std::vector<std::string> input_names;  ///< By `Origin::input`.

  /// Each fit is solved once for all its unknowns. The key is its argument and its row.
  struct {
    std::map<std::tuple<ColumnId, Origin, Instant>, std::vector<Value>> solved;
    std::mutex mutex;
  } fits;

  /// Input cells that are on another line than the rest of their row. Kept only for explanations.
  struct {
    std::map<std::pair<Origin, ColumnId>, Origin> origins;
    std::mutex mutex;
  } cell_origins;

  int threads = 1;
  std::atomic<uint64_t> exact_folds = 0;  ///< The cells that native aggregates have left to GMP.
  Backlog backlog;

  size_t epoch_of(const Frame& frame, size_t row) const;
  bool is_always_in_force(ColumnId column, const Frame& frame) const;

  /// The decimal places that a cell shows at least, which depend on the version that computed it.
  int places(ColumnId column, const Frame& frame, size_t row) const;

  /// A value that prints as the cell does. It is already rounded, if it was put off and its estimate allows.
  Value to_print(ColumnId column, const Frame& frame, size_t row) const;

  /// Records that `column` cannot be computed in a row.
  FailureId fail(Code code, ColumnId column, Span span, std::string cause, const Frame& frame, size_t row);
  Failure failure_in(Code code, ColumnId column, Span span, std::string cause, const Frame& frame,
                     size_t row) const;
  Diagnostic report(const Failure& failure) const;

  /// A value as output files show it, without its unit. Nothing if there is no value.
  std::string show(const Value& value, const Type& type, int places = 0) const;
  std::string show_with_unit(const Value& value, const Type& type, int places = 0) const;
  std::string show_time(TableId table, Instant instant) const;

  /// What a check has to say of a row that fails it. `cell` gives the row's values.
  std::string message_of(ColumnId check, size_t epoch, const std::function<Value(ColumnId)>& cell) const;

  /// Such as "resource A, start 2013-07-01T00:00:00-07:00".
  std::string name_row(const Frame& frame, size_t row) const;

  /// The file and line of a row; nowhere if it was rolled up. With a `column`, those of that cell.
  DataPlace place_of(TableId table, Origin origin, ColumnId column = none) const;

  /// Bytes that sort as derived rows do. Empty for the rows of an input, which sort by origin and start.
  std::string rank_of(const Frame& frame, size_t row) const;

  /// Cuts `rows` down to the first few in their table's order, and puts those in order.
  void keep_first(const Frame& frame, std::vector<RowIndex>& rows, size_t count) const;

  /// Orders two cells of a column as a person would: texts by their letters.
  int compare(ColumnId column, const Vector& vector, size_t a, size_t b) const;
};

}  // namespace tariffc
