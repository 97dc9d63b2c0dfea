// One file, member of an archive, sheet or text that holds rows of a table.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "runtime/program/program.h"

namespace tariffc {

/// Fills a buffer, all of it unless the input has ended, and gives the count.
using ReadBytes = std::function<size_t(char* buffer, size_t capacity)>;

/// Rows of another program's table, whose cells have types already.
class Block {
 public:
  /// A column as the engine holds it.
  struct Typed {
    int places =
        0;  ///< Of a figure, which is a count of ten to the minus this. At first, the fewest to take.
    std::span<int64_t> values;
    std::vector<uint32_t> nulls;  ///< The rows that have none. Their values are 0.
  };

  virtual ~Block() = default;

  /// False if the column, or some cell of it, is not plainly of that kind. It is then read as text, as a
  /// file's is.
  virtual bool read(size_t position, Kind kind, Typed& cells) const = 0;

  /// Appends each cell's text and a comma, and notes where the comma is.
  virtual void spell(size_t position, std::string& text, uint32_t* ends) const = 0;

  uint64_t first_line = 1;
  size_t rows = 0;
};

struct Input {
  TableId table = none;
  std::string name;                 ///< The path, or `-` for standard input.
  std::optional<std::string> text;  ///< If set, the content; `name` is then only for messages.
  uint64_t first_line = 1;
  bool is_plain_csv = false;  ///< Made by tariffc itself: separated by commas, and in no layout.
  ReadBytes stream;           ///< If set, gives the content, once; `name` is then only for messages.

  /// If set, the content is only the headings, and this gives the rows, until it gives null.
  std::function<std::shared_ptr<const Block>()> next_block;
  std::function<uint64_t()> guess_bytes;  ///< Of those rows as text.

  /// If set, wraps the reading of a file's own bytes, from the first, each time that it is opened.
  std::function<ReadBytes(ReadBytes)> tap;

  // For a part of an archive or a workbook.
  std::string member;
  std::function<ReadBytes(uint64_t& consumed)> open_member;
  std::string chosen_part;  ///< What followed the colon in `FILE:PART`.
  bool is_sheet = false;
  bool may_be_unrelated = false;  ///< A sheet that was not asked for by name.
  bool is_first_part = true;
  std::shared_ptr<std::vector<uint64_t>> hidden_rows;  ///< Of a sheet, once it has been read.

  DateOrder date_order = DateOrder::year_first;  ///< For a file whose layout does not say.

  std::string location;  ///< Where the file is, if that is no longer at `name`.

  const std::string& path() const { return location.empty() ? name : location; }
  bool can_be_read_twice() const;

  /// About how long it is as text. All of an archive is put down to its first part.
  uint64_t expected_bytes() const;

  std::string file_name() const;  ///< Without its folder or archive.
  std::string shown() const { return member.empty() ? name : name + ":" + member; }
};

/// By its name. Leaves out hidden files, and the lock that Excel keeps beside an open workbook.
bool is_data_file(const std::filesystem::path& path);

/// The inputs that a path stands for: the files of a folder or a pattern, the members of zip archives and
/// the sheets of workbooks. A sheet named `table_name` is taken alone.
std::vector<Input> expand(TableId table, const std::string& path, const std::string& table_name = {});

}  // namespace tariffc
