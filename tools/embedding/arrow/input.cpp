#include "tools/embedding/arrow/input.h"

#include <fmt/core.h>

#include <cstring>
#include <deque>
#include <memory>

#include "runtime/messages/wording.h"
#include "tools/embedding/arrow/spelling.h"
#include "tools/embedding/arrow/typed.h"

namespace tariffc::arrow {
namespace {

constexpr int64_t block_rows = 8192;

/// True of every heading that the reader would take for the column, which may have a unit in brackets.
bool could_head(std::string_view heading, const Column& column) {
  const std::string name = normalize_heading(column.name);
  return normalize_heading(heading) == name ||
         normalize_heading(heading.substr(0, heading.find_last_of("(["))) == name;
}

/// How to read one column. Both are empty if it is not wanted.
struct InputField {
  Speller speller;
  Typer typer;
};

struct InputBatch {
  Owned<ArrowArray> array;
  std::shared_ptr<const std::vector<InputField>> fields;
};

class Rows final : public Block {
 public:
  Rows(std::shared_ptr<const InputBatch> batch, int64_t begin) : batch_(std::move(batch)), begin_(begin) {
    rows = static_cast<size_t>(std::min(block_rows, batch_->array.length - begin));
  }

  bool read(size_t position, Kind kind, Typed& cells) const override {
    const ArrowArray& all = batch_->array;
    const Typer& typer = (*batch_->fields)[position].typer;
    if (!typer || (all.null_count != 0 && all.buffers[0] != nullptr)) return false;
    const ArrowArray& column = *all.children[position];
    for (uint32_t row = 0; column.null_count != 0 && row < rows; ++row) {
      if (is_null(column, all.offset + begin_ + row)) cells.nulls.push_back(row);
    }
    return typer(column.buffers[1], column.offset + all.offset + begin_, kind, cells);
  }

  void spell(size_t position, std::string& text, uint32_t* ends) const override {
    const ArrowArray& all = batch_->array;
    const Speller speller = (*batch_->fields)[position].speller;
    for (int64_t row = begin_; row < begin_ + static_cast<int64_t>(rows); ++row) {
      if (speller && !is_null(all, row))
        arrow::spell(text, speller, *all.children[position], all.offset + row);
      if (text.size() > INT32_MAX)
        throw Refusal(error(Code::limit, "8,192 cells of a column have over 2 GiB of text"));
      *ends++ = static_cast<uint32_t>(text.size());
      text += ',';
    }
  }

 private:
  std::shared_ptr<const InputBatch> batch_;
  int64_t begin_;
};

class InputStream {
 public:
  InputStream(const Program& program, std::vector<ColumnId> wanted, std::string name,
              ArrowArrayStream& stream)
      : program_(program), wanted_(std::move(wanted)), name_(std::move(name)), stream_(stream) {}

  size_t read_headings(char* buffer, size_t capacity) {
    start();
    const size_t count = headings_.copy(buffer, capacity);
    headings_.erase(0, count);
    return count;
  }

  std::shared_ptr<const Block> next_block() {
    if (ahead_.empty() && !fetch()) return nullptr;
    const auto block = std::make_shared<Rows>(ahead_.front(), row_);
    block->first_line = lines_ + 1;
    lines_ += block->rows;
    row_ += block_rows;
    if (row_ >= ahead_.front()->array.length) {
      ahead_.pop_front();
      row_ = 0;
    }
    return block;
  }

  /// A stream does not say how long it is, so a few batches are fetched to see whether it ends soon.
  uint64_t guess_bytes() {
    constexpr uint64_t bytes_of_a_cell = 8;
    constexpr uint64_t enough = uint64_t{4} << 20;
    constexpr uint64_t usual_stream = uint64_t{128} << 20;
    uint64_t bytes = 0;
    try {
      start();
      for (uint64_t before = 0; fetch(); before = bytes) {
        bytes += static_cast<uint64_t>(ahead_.back()->array.length) * wanted_.size() * bytes_of_a_cell;
        if (before >= enough) return std::max(bytes, usual_stream);
      }
    } catch (const Refusal&) {
      trouble_ = std::current_exception();  // It is reported in its turn.
    }
    return bytes;
  }

 private:
  [[noreturn]] void refuse(std::string message, std::string advice = {}) const {
    throw Refusal(error(Code::bad_file, std::move(message)).in({name_}).note(std::move(advice)));
  }

  void require(int status) const {
    if (status == 0) return;
    const char* cause = stream_.get_last_error(&stream_);
    refuse(fmt::format("cannot read the Arrow stream: {}", cause == nullptr ? std::strerror(status) : cause));
  }

  InputField field_for(const ArrowSchema& field, std::string_view heading) const {
    const auto found =
        std::ranges::find_if(wanted_, [&](ColumnId id) { return could_head(heading, program_.columns[id]); });
    if (found == wanted_.end()) return {};
    if (Speller speller = speller_of(field, program_.columns[*found].type.kind, program_.zone))
      return {std::move(speller), typer_of(field, program_.zone)};
    refuse(fmt::format("the column {} holds {}, which cannot be read", in_quotes(heading), name_of(field)),
           "cast it to decimals, integers, floats, booleans, text, dates or timestamps");
  }

  // The line ends in a cell of its own, so that it is not blank whatever the headings are.
  void start() {
    if (fields_) return;
    if (trouble_) std::rethrow_exception(trouble_);
    Owned<ArrowSchema> schema;
    require(stream_.get_schema(&stream_, &schema));
    if (std::string_view(schema.format) != "+s") refuse("the Arrow stream is a single column, not a table");
    std::vector<InputField> fields;
    for (int64_t i = 0; i < schema.n_children; ++i) {
      const ArrowSchema& field = *schema.children[i];
      std::string heading = field.name == nullptr ? "" : field.name;
      std::ranges::replace(heading, '\n', ' ');
      fields.push_back(field_for(field, heading));
      headings_ += '"';
      for (const char byte : heading) headings_.append(byte == '"' ? 2 : 1, byte);
      headings_ += "\",";
    }
    headings_ += "\"#\"\n";
    fields.emplace_back();
    fields_ = std::make_shared<const std::vector<InputField>>(std::move(fields));
  }

  /// Adds a batch that has rows. False at the end of the stream.
  bool fetch() {
    if (trouble_) std::rethrow_exception(trouble_);
    while (!has_ended_) {
      const auto batch = std::make_shared<InputBatch>();
      require(stream_.get_next(&stream_, &batch->array));
      has_ended_ = batch->array.release == nullptr;
      if (has_ended_ || batch->array.length == 0) continue;
      batch->fields = fields_;
      ahead_.push_back(batch);
      return true;
    }
    return false;
  }

  const Program& program_;
  std::vector<ColumnId> wanted_;
  std::string name_;
  ArrowArrayStream& stream_;
  std::string headings_;  ///< What has not been read of them.
  std::shared_ptr<const std::vector<InputField>> fields_;
  std::exception_ptr trouble_;
  bool has_ended_ = false;
  std::deque<std::shared_ptr<const InputBatch>> ahead_;
  int64_t row_ = 0;  ///< The first of the front batch that is in no block yet.
  uint64_t lines_ = 0;
};

}  // namespace

Input input_of(const Program& program, TableId table, std::vector<ColumnId> wanted, std::string name,
               ArrowArrayStream& stream) {
  const auto rows = std::make_shared<InputStream>(program, std::move(wanted), name, stream);
  Input input{table, std::move(name)};
  input.first_line = 0;  // That of the headings.
  input.is_plain_csv = true;
  input.stream = [rows](char* buffer, size_t capacity) { return rows->read_headings(buffer, capacity); };
  input.next_block = [rows] { return rows->next_block(); };
  input.guess_bytes = [rows] { return rows->guess_bytes(); };
  return input;
}

}  // namespace tariffc::arrow
