#include "runtime/input/reader.h"

#include <fmt/core.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>

namespace tariffc {
namespace {

/// One chunk on its way through the pipeline.
struct Piece {
  Chunk chunk;
  Batch batch;
  uint64_t bytes = 0;
  bool abandoned = false;
  InOrder finish;
};
using Token = std::shared_ptr<Piece>;

/// The chunks of all of a table's files, one file after another.
class Files {
 public:
  Files(const Program& program, const Request& request, const Needs& needs, TableId table)
      : program_(program), inputs_(request.inputs), needs_(needs), table_(table) {}

  /// Null at the end. A file that cannot be read gives a piece with errors, to be reported in its turn.
  Token next() {
    auto piece = std::make_shared<Piece>();
    try {
      for (; index_ < inputs_.size(); ++index_, chunks_.reset()) {
        if (inputs_[index_].table == table_ && read(*piece)) return piece;
      }
      return nullptr;
    } catch (Refusal& refusal) {
      index_ = inputs_.size();
      piece->batch = {.errors = std::move(refusal.diagnostics)};
      return piece;
    }
  }

 private:
  bool read(Piece& piece) {
    const Input& input = inputs_[index_];
    const bool opening = !chunks_;
    if (opening) chunks_ = std::make_unique<ChunkReader>(input);
    const uint64_t before = opening ? 0 : chunks_->bytes_read();
    std::optional<Chunk> chunk = chunks_->next();
    if (opening) {
      binding_ =
          std::make_shared<Binding>(bind_headings(program_, needs_, input, chunk, chunks_->delimiter()));
      binding_->input = index_;
    }
    if (!chunk) return false;
    piece = {std::move(*chunk), {binding_}, chunks_->bytes_read() - before};
    return true;
  }

  const Program& program_;
  const std::vector<Input>& inputs_;
  const Needs& needs_;
  TableId table_;
  size_t index_ = 0;
  std::unique_ptr<ChunkReader> chunks_;
  std::shared_ptr<Binding> binding_;
};

/// A filter that changes its piece in place.
template <class Body>
tbb::filter<Token, Token> stage(tbb::filter_mode mode, Body body) {
  return tbb::make_filter<Token, Token>(mode, [body](Token piece) {
    body(*piece);
    return piece;
  });
}

}  // namespace

Diagnostics Reader::pass(TableId table, Sequence& sequence, const Consumer& consume) {
  using enum tbb::filter_mode;
  Files files(context_.program, request_, needs_, table);
  Decoder decoder(context_, needs_, table, request_.keep_going);
  Diagnostics errors;
  std::atomic<bool> enough = false;

  const auto cut = [&](tbb::flow_control& control) {
    Token piece = enough ? nullptr : files.next();
    if (!piece) control.stop();
    return piece;
  };
  const auto decode = [&](Piece& piece) {
    const auto binding = piece.batch.binding;
    if (binding)
      piece.batch = decoder.decode(split(std::move(piece.chunk), binding->headings, binding->file), binding);
  };
  const auto settle = [&](Piece& piece) {
    if (piece.batch.binding && !enough) sequence.settle(piece.batch);
    Diagnostics& found = piece.batch.errors;
    std::ranges::stable_sort(found, {},
                             [](const Diagnostic& it) { return std::pair(it.data.line, it.data.column); });
    for (size_t i = 0; i < found.size() && errors.size() < listed_errors; ++i)
      errors.push_back(std::move(found[i]));
    enough = errors.size() >= listed_errors;
    piece.abandoned = !errors.empty() || !consume;
    if (piece.abandoned) return;
    for (const Diagnostic& each : piece.batch.binding->near_misses) {
      if (std::ranges::count(warnings, each.message, &Diagnostic::message) == 0) warnings.push_back(each);
    }
    if (const auto& guess = piece.batch.guessed_encoding;
        guess && std::ranges::count(warnings, guess->code, &Diagnostic::code) == 0)
      warnings.push_back(*guess);
    rows += piece.batch.frame.size();
    if (request_.progress) request_.progress(bytes_ += piece.bytes);
  };
  const auto compute = [&](Piece& piece) {
    if (!piece.abandoned) piece.finish = consume(piece.batch.frame);
  };
  const auto finish = [](const Token& piece) {
    if (piece->finish) piece->finish();
  };
  tbb::parallel_pipeline(2 * static_cast<size_t>(tbb::this_task_arena::max_concurrency()),
                         tbb::make_filter<void, Token>(serial_in_order, cut) & stage(parallel, decode) &
                             stage(serial_in_order, settle) & stage(parallel, compute) &
                             tbb::make_filter<Token, void>(serial_in_order, finish));
  return errors;
}

void Reader::stream(TableId table, const Consumer& consume) {
  Sequence sequence(context_, table, needs_.settles(table), {});
  Diagnostics errors = pass(table, sequence, consume);
  if (!sequence.clashes.empty() && std::ranges::all_of(request_.inputs, [&](const Input& input) {
        return input.table != table || input.can_be_read_twice();
      })) {
    Sequence again(context_, table, needs_.settles(table), sequence.clashes);
    if (Diagnostics fuller = pass(table, again, nullptr); !fuller.empty()) errors = std::move(fuller);
  }
  if (errors.size() == listed_errors)
    errors.back().notes.emplace_back("reading stopped here; there may be more");
  if (!errors.empty()) throw Refusal(std::move(errors));
  std::ranges::move(sequence.warnings(), std::back_inserter(warnings));
  bad_cells.insert(bad_cells.end(), sequence.bad_cells.begin(), sequence.bad_cells.end());
  coverage.emplace(table, std::move(sequence.coverage));
}

Frame Reader::empty_frame(TableId table) const {
  Frame frame{table};
  for (const ColumnId id : spine_of(context_.program.tables[table])) frame.columns[id] = {};
  for (const ColumnId id : context_.program.columns_of(table, Role::input)) {
    if (needs_.needs(id)) frame.columns[id] = {};
  }
  return frame;
}

HeldTable Reader::hold(TableId table) {
  HeldTable held{empty_frame(table)};
  const Table& declared = context_.program.tables[table];
  if (!request_.gives(table)) {
    held.not_given =
        context_.failures.add({Code::missing_input, none, declared.span,
                               fmt::format("some rows need table `{}`, which was not given", declared.name)});
    return held;
  }
  stream(table, [&](Frame& batch) {
    if (request_.select) batch = batch.gather(request_.select(context_, batch));
    return [&] { held.frame.append(std::move(batch)); };
  });
  if (declared.timing == Timing::onward) close_onward_rows(held.frame);
  return held;
}

void Reader::close_onward_rows(Frame& frame) {
  const Table& table = context_.program.tables[frame.table];
  const Ordering ordering(context_, frame, {.partition = table.keys});
  const int64_t* starts = frame.integers(table.start);
  std::vector<int64_t>& ends = frame.columns[table.end].values;
  for (const Ordering::Partition& series : ordering.partitions) {
    for (RowIndex at = series.begin; at < series.end; ++at) {
      ends[ordering.rows[at]] = at + 1 < series.end ? starts[ordering.rows[at + 1]] : end_of_time;
    }
  }
}

}  // namespace tariffc
