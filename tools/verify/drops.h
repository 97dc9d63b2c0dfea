// The ways in which a table's data can be lost: a row, a key, a period or a column at a time.
#pragma once

#include "runtime/run/request.h"

namespace tariffc {

/// A table's rows as plain text, whatever form its files have.
struct Rows {
  TableId table = none;
  std::vector<ColumnId> columns;  ///< The keys, the time, and the inputs that are given.
  std::vector<std::vector<std::string>> cells;
  std::vector<std::string> names;  ///< By row: its keys and time, in words.
  std::vector<Instant> starts;
};

struct Drop {
  TableId table = none;
  std::vector<size_t> rows;
  ColumnId column = none;    ///< In place of rows.
  std::string kind;          ///< Such as "a row of `hours`".
  std::string words;         ///< Such as "the row for unit A".
  std::vector<Span> places;  ///< The declarations that can give a reason for it, the closest first.
};

/// Throws a `Refusal` if the table's inputs cannot be read.
Rows read_rows(const Program& program, const std::vector<Input>& inputs, TableId table);

/// Of a long table, it takes the first and last of each kind, and some evenly spread between.
std::vector<Drop> drops_of(const Program& program, const Rows& rows);

/// The rows as an input, less what `drop` takes, if that is of this table.
Input input_of(const Program& program, const Rows& rows, const Drop& drop);

}  // namespace tariffc
