// What can be proved about the periods that rows and times lie in.
#pragma once

#include "runtime/program/program.h"

namespace tariffc {

class PeriodProofs {
 public:
  PeriodProofs(const Program& program, Grain period) : program_(program), period_(period) {}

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
};

}  // namespace tariffc
