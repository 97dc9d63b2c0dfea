#include "runtime/execute/absent_rows.h"

#include <algorithm>

#include "runtime/evaluate/reach.h"
#include "runtime/tables/packing.h"

namespace tariffc {
namespace {

/// All that it takes to name the rows, and what they looked for.
class Record {
 public:
  Record(const Program& program, ColumnId column, const Frame& outer, std::span<const RowIndex> rows)
      : table_(outer.table),
        columns_(columns_for(program, column)),
        packing_(program.tables[table_], outer, columns_, scales_),
        bytes_(rows.size() * packing_.row_bytes()) {
    for (size_t first = 0; first < rows.size(); first += FailedRows::most) {
      const size_t count = std::min(FailedRows::most, rows.size() - first);
      std::byte* out = bytes_.data() + (first * packing_.row_bytes());
      packing_.pack(outer, rows.subspan(first, count), out);
      pieces.push_back({&packing_, out, count});
    }
  }

  Frame rows_of(size_t piece) const { return Packing::unpack(table_, columns_, {&pieces[piece], 1}); }

  std::vector<Packing::Piece> pieces;

 private:
  static std::vector<ColumnId> columns_for(const Program& program, ColumnId column) {
    const Reduction& reduction = program.columns[column].reduction;
    std::vector<ColumnId> columns = spine_of(program.tables[program.columns[column].table]);
    for (const auto& more : {reduction.probe, {reduction.instant}}) {
      for (const ColumnId id : more) {
        if (id != none && std::ranges::count(columns, id) == 0) columns.push_back(id);
      }
    }
    return columns;
  }

  TableId table_;
  std::vector<ColumnId> columns_;
  Scales scales_;
  Packing packing_;
  Buffer<std::byte> bytes_;
};

}  // namespace

void fail_absent_rows(Context& context, ColumnId column, const Frame& outer, std::span<const RowIndex> rows,
                      Vector& results) {
  if (rows.empty()) return;
  const Column& declared = context.program.columns[column];
  const auto record = std::make_shared<const Record>(context.program, column, outer, rows);
  results.states.resize(results.values.size());
  for (size_t piece = 0; piece < record->pieces.size(); ++piece) {
    FailedRows failed{column, declared.owner, record->pieces[piece].rows};
    failed.describe = [=, &context, &declared](std::vector<RowIndex> some, size_t limit) {
      const Frame frame = record->rows_of(piece);
      context.keep_first(frame, some, limit);
      std::vector<Failure> found;
      found.reserve(some.size());
      for (const RowIndex row : some) {
        found.push_back(context.failure_in(Code::no_row, column, declared.span,
                                           no_row_cause(context, column, frame, row), frame, row));
      }
      return found;
    };
    failed.identify = [=,
                       start = context.program.tables[outer.table].start](const std::vector<RowIndex>& some) {
      const Frame frame = record->rows_of(piece);
      const int64_t* starts = frame.integers(start);
      std::vector<std::pair<Origin, Instant>> found;
      found.reserve(some.size());
      for (const RowIndex row : some)
        found.emplace_back(frame.origins[row], starts == nullptr ? 0 : starts[row]);
      return found;
    };
    const FailureId all = context.failures.add(std::move(failed));
    for (size_t i = 0; i < record->pieces[piece].rows; ++i) {
      const RowIndex row = rows[(piece * FailedRows::most) + i];
      results.states[row] = State::failed;
      results.values[row] = Failures::of_row(all, i);
    }
  }
}

}  // namespace tariffc
