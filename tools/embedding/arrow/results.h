// Computed rows as Arrow batches, with the values that CSV shows.
#pragma once

#include "runtime/tables/context.h"
#include "tools/embedding/arrow/export.h"

namespace tariffc::arrow {

class Results {
 public:
  /// Throws a `Refusal` if a column has more places than a decimal can.
  Results(const Program& program, std::vector<ColumnId> columns);

  const std::vector<Field>& fields() const { return fields_; }

  /// Can be called on any thread. Throws a `Refusal` if a number has too many digits.
  Batch batch_of(const Context& context, Slice slice) const;

 private:
  std::vector<ColumnId> columns_;
  std::vector<int> scales_;
  std::vector<Field> fields_;
};

}  // namespace tariffc::arrow
