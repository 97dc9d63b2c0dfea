// The rows of all of a table's inputs, a part at a time and in order.
#pragma once

#include <variant>

#include "runtime/input/layouts/measures.h"
#include "runtime/input/source.h"

namespace tariffc {

class Feed {
 public:
  struct Part {
    std::shared_ptr<const Binding> binding;  ///< Null if the rows are a grid of errors alone.
    std::variant<Chunk, Grid, std::shared_ptr<const Block>> rows;
    uint64_t bytes = 0;  ///< Of the files, read for this part.
    Diagnostics notices;
  };

  Feed(const Program& program, const std::vector<Input>& inputs, const Needs& needs, TableId table)
      : program_(program), inputs_(inputs), needs_(needs), table_(table) {}

  /// Nothing at the end. A file that cannot be read gives a last part with errors, to be reported in its
  /// turn.
  std::optional<Part> next();

  /// A part's rows, as the table has them. Safe to call from several threads.
  Grid grid_of(Part& part) const;

 private:
  std::optional<Part> read();
  bool open_next();

  const Program& program_;
  const std::vector<Input>& inputs_;
  const Needs& needs_;
  TableId table_;
  size_t next_input_ = 0;
  std::unique_ptr<Source> source_;
  std::unique_ptr<Measures> measures_;
  uint64_t bytes_before_ = 0;
  bool has_related_sheet_ = false;
  Diagnostics notices_;
};

}  // namespace tariffc
