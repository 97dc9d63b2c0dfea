// What can be proved about the periods that rows and times lie in.
#pragma once

#include <span>

#include "runtime/program/program.h"

namespace tariffc {

class PeriodProofs {
 public:
  /// The run is refused unless the plain roll-ups among `made` can be made, which holds spans to their
  /// periods.
  PeriodProofs(const Program& program, Grain period, std::span<const TableId> made = {})
      : program_(program), period_(period), made_(made) {}

  /// Whether each row of the table lies in one period.
  bool hold(TableId id) const;

  /// Whether a reduction takes only rows that start in the same period as its own row.
  bool confine(const Column& column) const;

 private:
  /// Whether a column is a time or a date in the period in which its row starts.
  bool is_within(ColumnId id) const;
  bool is_within(const Node& node) const;

  const Program& program_;
  Grain period_;
  std::span<const TableId> made_;
};

}  // namespace tariffc
