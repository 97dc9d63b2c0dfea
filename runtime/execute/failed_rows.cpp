#include "runtime/execute/failed_rows.h"

#include <algorithm>

#include "runtime/evaluate/reach.h"
#include "runtime/execute/kernel.h"
#include "runtime/tables/packing.h"

namespace tariffc {
namespace {

/// About a page of an exchange, whose memory they can then take over.
constexpr size_t piece_rows = 2048;
static_assert(piece_rows <= FailedRows::most);

/// All that it takes to name the rows, and to say what is wrong in each.
class Record {
 public:
  Record(const Program& program, std::vector<ColumnId> columns, const Frame& outer,
         std::span<const RowIndex> rows)
      : table_(outer.table),
        columns_(std::move(columns)),
        packing_(program.tables[table_], outer, columns_, scales_) {
    for (size_t first = 0; first < rows.size(); first += piece_rows) {
      const size_t count = std::min(piece_rows, rows.size() - first);
      std::byte* out = bytes_.emplace_back(count * packing_.row_bytes()).data();
      packing_.pack(outer, rows.subspan(first, count), out);
      pieces.push_back({&packing_, out, count});
    }
  }

  Frame rows_of(size_t piece) const { return Packing::unpack(table_, columns_, {&pieces[piece], 1}); }

  std::vector<Packing::Piece> pieces;

 private:
  TableId table_;
  std::vector<ColumnId> columns_;
  Scales scales_;
  Packing packing_;
  std::vector<Buffer<std::byte>> bytes_;
};

using Word = std::function<Failure(const Frame&, size_t row)>;

/// `word` is given a frame of `columns`, which begin with the spine.
void fail_rows(Context& context, ColumnId column, ColumnId owner, const Frame& outer,
               std::vector<ColumnId> columns, std::span<const RowIndex> rows, Vector& results,
               const Word& word) {
  const auto record = std::make_shared<const Record>(context.program, std::move(columns), outer, rows);
  results.states.resize(results.values.size());
  for (size_t piece = 0; piece < record->pieces.size(); ++piece) {
    const auto its_rows = rows.subspan(piece * piece_rows, record->pieces[piece].rows);
    FailedRows failed{column, owner, its_rows.size(), {outer.table, {}}};
    if (context.program.tables[outer.table].source == none)
      failed.least.second =
          outer.origins[std::ranges::min(its_rows, {}, [&](RowIndex row) { return outer.origins[row]; })];
    failed.describe = [record, piece, word, &context](std::vector<RowIndex> some, size_t limit) {
      const Frame frame = record->rows_of(piece);
      context.keep_first(frame, some, limit);
      std::vector<Failure> found;
      found.reserve(some.size());
      for (const RowIndex row : some) found.push_back(word(frame, row));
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
    for (size_t i = 0; i < its_rows.size(); ++i) {
      const RowIndex row = its_rows[i];
      results.states[row] = State::failed;
      results.values[row] = Failures::of_row(all, i);
    }
  }
}

}  // namespace

void fail_absent_rows(Context& context, ColumnId column, const Frame& outer, std::span<const RowIndex> rows,
                      Vector& results) {
  if (rows.empty()) return;
  const Column& declared = context.program.columns[column];
  std::vector<ColumnId> columns = spine_of(context.program.tables[outer.table]);
  for (const auto& more : {declared.reduction.probe, {declared.reduction.instant}}) {
    for (const ColumnId id : more) {
      if (id != none && std::ranges::count(columns, id) == 0) columns.push_back(id);
    }
  }
  fail_rows(context, column, declared.owner, outer, std::move(columns), rows, results,
            [&context, column, span = declared.span](const Frame& frame, size_t row) {
              return context.failure_in(Code::no_row, column, span, no_row_cause(context, column, frame, row),
                                        frame, row);
            });
}

void fail_complaints(Context& context, ColumnId column, Frame& frame) {
  const Program& program = context.program;
  Vector& cells = frame.columns[column];
  std::map<NodeId, std::vector<RowIndex>> by_node;
  for (size_t row = cells.find(State::failed, 0); row < cells.size; ++row) {
    if (cells.states[row] == State::failed && cells.values[row] >= complaint_mark)
      by_node[static_cast<NodeId>(cells.values[row] - complaint_mark)].push_back(static_cast<RowIndex>(row));
  }
  for (const auto& [id, rows] : by_node) {
    const Node& node = program.nodes[id];
    fail_rows(context, column, program.columns[node.owner].owner, frame,
              spine_of(program.tables[frame.table]), rows, cells,
              [&context, &node](const Frame& some, size_t row) {
                const Complaint& complaint = context.program.complaints[node.detail];
                return context.failure_in(complaint.code, node.owner, node.span, complaint.cause, some, row);
              });
  }
}

}  // namespace tariffc
