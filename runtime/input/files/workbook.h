// Reads the sheets of an Excel workbook as CSV text, so that all else about reading is the same for both.
#pragma once

#include "runtime/input/files/archive.h"

namespace tariffc {

bool is_workbook(const Archive& archive);

/// All of a workbook but its cells.
class Book;
std::shared_ptr<Book> open_book(Archive archive);

/// In the order of their tabs. Chart sheets are left out.
std::vector<std::string> sheet_names(const Book& book);

/// A line for each row, so that line numbers are row numbers. A line break in a cell becomes a return. Once
/// it has all been read, `hidden` has the rows that are hidden and not empty.
ReadBytes read_sheet(std::shared_ptr<Book> book, const std::string& sheet, uint64_t& consumed,
                     std::shared_ptr<std::vector<uint64_t>> hidden);

/// The name of a table's sheet in a workbook that tariffc writes. A long table goes on in parts 2, 3 and so
/// on.
std::string sheet_name_for(const std::string& table, size_t part);

}  // namespace tariffc
