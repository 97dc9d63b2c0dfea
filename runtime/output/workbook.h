// Writes a table of results as an Excel workbook.
#pragma once

#include <memory>

#include "runtime/output/draft.h"
#include "runtime/tables/context.h"

namespace tariffc {

/// A cell is a number or a date only if Excel can hold it exactly; otherwise it is text, as CSV shows it. No
/// cell is ever a formula. Every method throws a `Refusal` if it cannot write.
class Workbook {
 public:
  /// Rows wait in `folder`.
  Workbook(const Program& program, TableId table, std::vector<ColumnId> columns,
           const std::filesystem::path& folder);
  ~Workbook();

  void add(const Context& context, Slice slice);
  void finish(Draft& draft);

 private:
  class Writer;
  std::unique_ptr<Writer> writer_;
};

}  // namespace tariffc
