#include "tools/embedding/arrow/input.h"

#include <fmt/core.h>

#include <cstring>
#include <memory>

#include "runtime/machine/threads.h"
#include "runtime/messages/wording.h"
#include "tools/embedding/arrow/spelling.h"

namespace tariffc::arrow {
namespace {

constexpr int64_t block_rows = 2048;

/// True of every heading that the reader would take for the column, which may have a unit in brackets.
bool could_head(std::string_view heading, const Column& column) {
  const std::string name = normalize_heading(column.name);
  return normalize_heading(heading) == name ||
         normalize_heading(heading.substr(0, heading.find_last_of("(["))) == name;
}

class Transcript {
 public:
  Transcript(const Program& program, std::vector<ColumnId> wanted, std::string name, ArrowArrayStream& stream)
      : program_(program), wanted_(std::move(wanted)), name_(std::move(name)), stream_(stream) {}

  size_t read(char* buffer, size_t capacity) {
    if (!std::exchange(has_started_, true)) blocks_ = {headings()};
    size_t count = 0;
    while (count < capacity && (block_ < blocks_.size() || refill())) {
      const size_t taken = blocks_[block_].copy(buffer + count, capacity - count, offset_);
      count += taken;
      offset_ += taken;
      if (offset_ < blocks_[block_].size()) continue;
      ++block_;
      offset_ = 0;
    }
    return count;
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

  /// Empty for a column that is not wanted.
  Speller speller_for(const ArrowSchema& field, std::string_view heading) const {
    const auto found =
        std::ranges::find_if(wanted_, [&](ColumnId id) { return could_head(heading, program_.columns[id]); });
    if (found == wanted_.end()) return {};
    if (Speller speller = speller_of(field, program_.columns[*found].type.kind, program_.zone))
      return speller;
    refuse(fmt::format("the column {} holds {}, which cannot be read", in_quotes(heading), name_of(field)),
           "cast it to decimals, integers, floats, booleans, text, dates or timestamps");
  }

  // Every line ends in a cell of its own. Without that, the reader would pass over a row of nulls as blank.
  std::string headings() {
    Owned<ArrowSchema> schema;
    require(stream_.get_schema(&stream_, &schema));
    if (std::string_view(schema.format) != "+s") refuse("the Arrow stream is a single column, not a table");
    std::string line;
    for (int64_t i = 0; i < schema.n_children; ++i) {
      const ArrowSchema& field = *schema.children[i];
      std::string heading = field.name == nullptr ? "" : field.name;
      std::ranges::replace(heading, '\n', ' ');
      spellers_.push_back(speller_for(field, heading));
      spell_quoted(line, heading);
      line += ',';
    }
    return line + "\"#\"\n";
  }

  void transcribe(std::string& out, int64_t begin, int64_t end) const {
    const std::vector<Speller> spellers = spellers_;
    out.clear();
    for (int64_t row = begin; row < end; ++row) {
      const bool has_cells = !is_null(batch_, row);
      for (size_t i = 0; i < spellers.size(); ++i) {
        if (has_cells && spellers[i]) spell(out, spellers[i], *batch_.children[i], batch_.offset + row);
        out += ',';
      }
      out += ".\n";
    }
  }

  /// Transcribes the next few blocks, on all threads. False at the end of the stream.
  bool refill() {
    while (!has_ended_ && row_ == batch_.length) {
      batch_.reset();
      require(stream_.get_next(&stream_, &batch_));
      has_ended_ = batch_.release == nullptr;
      row_ = 0;
    }
    if (has_ended_) return false;
    const int64_t begin = row_;
    row_ = std::min(batch_.length, begin + (block_rows * 2 * core_count()));
    blocks_.resize(static_cast<size_t>((row_ - begin + block_rows - 1) / block_rows));
    block_ = 0;
    in_parallel(core_count(), blocks_.size(), [&](size_t i) {
      const int64_t first = begin + (static_cast<int64_t>(i) * block_rows);
      transcribe(blocks_[i], first, std::min(first + block_rows, row_));
    });
    return true;
  }

  const Program& program_;
  std::vector<ColumnId> wanted_;
  std::string name_;
  ArrowArrayStream& stream_;
  bool has_started_ = false;
  bool has_ended_ = false;
  std::vector<Speller> spellers_;

  Owned<ArrowArray> batch_;
  int64_t row_ = 0;  ///< The first that has not been transcribed.

  std::vector<std::string> blocks_;
  size_t block_ = 0;  ///< With `offset_`, the first byte that has not been read.
  size_t offset_ = 0;
};

}  // namespace

Input input_of(const Program& program, TableId table, std::vector<ColumnId> wanted, std::string name,
               ArrowArrayStream& stream) {
  const auto transcript = std::make_shared<Transcript>(program, std::move(wanted), name, stream);
  Input input{table, std::move(name)};
  input.first_line = 0;  // That of the headings.
  input.is_plain_csv = true;
  input.stream = [transcript](char* buffer, size_t capacity) { return transcript->read(buffer, capacity); };
  return input;
}

}  // namespace tariffc::arrow
