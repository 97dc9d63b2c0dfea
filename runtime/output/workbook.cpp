#include "runtime/output/workbook.h"

#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xlsxwriter.h>

#include <charconv>

#include "runtime/input/files/workbook.h"
#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

constexpr size_t exact_digits = 15;
constexpr lxw_row_t sheet_rows = 1 << 20;

size_t significant_digits(std::string_view figure) {
  const size_t first = figure.find_first_of("123456789");
  if (first == std::string_view::npos) return 0;
  figure = figure.substr(first, figure.find_last_of("123456789") + 1 - first);
  return figure.size() - (figure.find('.') == std::string_view::npos ? 0 : 1);
}

/// Keeps a text such as `_x0041_` from being read as the escape that it looks like.
std::string escaped(std::string text) {
  for (size_t at = 0; (at = text.find("_x", at)) != std::string::npos; at += 2) {
    if (at + 6 >= text.size() || text[at + 6] != '_') continue;
    text.insert(at, "_x005F");
    at += 6;
  }
  return text;
}

}  // namespace

class Workbook::Writer {
 public:
  Writer(const Program& program, TableId table, std::vector<ColumnId> columns,
         const std::filesystem::path& folder)
      : program_(program), name_(program.tables[table].name), columns_(std::move(columns)), folder_(folder) {}

  ~Writer() {
    if (book_ != nullptr) workbook_close(book_);  // Only this closes its scratch files.
    if (file_ >= 0) close(file_);
  }

  void open() {
    // The library writes to a path, and this one leaves nothing behind.
    file_ = memfd_create("workbook", MFD_CLOEXEC);
    lxw_workbook_options options{.constant_memory = LXW_TRUE, .tmpdir = folder_.data()};
    if (file_ >= 0) book_ = workbook_new_opt(fmt::format("/proc/self/fd/{}", file_).c_str(), &options);
    require(book_ == nullptr ? LXW_ERROR_CREATING_TMPFILE : LXW_NO_ERROR);
    // A fixed date of creation keeps the bytes the same from run to run.
    lxw_doc_properties properties{.created = 1};
    require(workbook_set_properties(book_, &properties));
    heading_ = workbook_add_format(book_);
    format_set_bold(heading_);
    add_sheet();
  }

  void add(const Context& context, Slice slice) {
    for (size_t row = slice.begin; row < slice.end; ++row, ++row_) {
      if (row_ == sheet_rows) add_sheet();
      for (size_t at = 0; at < columns_.size(); ++at) {
        const ColumnId id = columns_[at];
        const Value value = context.to_print(id, slice.frame, row);
        if (value.is_present())
          require(write(context, static_cast<lxw_col_t>(at), value, context.places(id, slice.frame, row)));
      }
    }
  }

  void finish(Draft& draft) {
    require(workbook_close(std::exchange(book_, nullptr)));
    std::string piece(size_t{256} << 10, '\0');
    for (ssize_t count = 0; (count = read(file_, piece.data(), piece.size())) != 0;) {
      require(count < 0 ? LXW_ERROR_READING_TMPFILE : LXW_NO_ERROR);
      draft.write({piece.data(), static_cast<size_t>(count)});
    }
  }

 private:
  void require(lxw_error result) const {
    if (result != LXW_NO_ERROR)
      throw Refusal(error(Code::cannot_write,
                          fmt::format("cannot write `{}` as a workbook: {}", name_, lxw_strerror(result))));
  }

  void add_sheet() {
    sheet_ = workbook_add_worksheet(book_, sheet_name_for(name_, ++sheets_).c_str());
    require(sheet_ == nullptr ? LXW_ERROR_CREATING_TMPFILE : LXW_NO_ERROR);
    worksheet_freeze_panes(sheet_, 1, 0);
    for (size_t at = 0; at < columns_.size(); ++at) {
      const Column& column = program_.columns[columns_[at]];
      const auto place = static_cast<lxw_col_t>(at);
      const size_t width =
          std::max<size_t>(column.name.size(), column.type.kind == Kind::timestamp ? 25 : 13) + 2;
      require(worksheet_set_column(sheet_, place, place, static_cast<double>(width), nullptr));
      require(worksheet_write_string(sheet_, 0, place, column.name.c_str(), heading_));
    }
    row_ = 1;
  }

  lxw_format* format(const std::string& code) {
    lxw_format*& found = formats_[code];
    if (found == nullptr) format_set_num_format(found = workbook_add_format(book_), code.c_str());
    return found;
  }

  lxw_error write(const Context& context, lxw_col_t at, const Value& value, int places) {
    const Type& type = program_.columns[columns_[at]].type;
    if (type.kind == Kind::boolean)
      return worksheet_write_boolean(sheet_, row_, at, value.number != 0 ? 1 : 0, nullptr);
    if (type.kind == Kind::date && value.number >= *make_date(1900, 3, 1)) {
      const Date serial = value.number.get_num().get_si() - *make_date(1899, 12, 30);
      return worksheet_write_number(sheet_, row_, at, static_cast<double>(serial), format("yyyy-mm-dd"));
    }
    const std::string text = context.show(value, type, places);
    constexpr int most_format_places = 30;
    if (double number = 0;
        type.kind == Kind::number && significant_digits(text) <= exact_digits &&
        places <= most_format_places &&
        std::from_chars(text.data(), text.data() + text.size(), number).ec == std::errc()) {
      return worksheet_write_number(
          sheet_, row_, at, number,
          places == 0 ? nullptr : format("0." + std::string(static_cast<size_t>(places), '0')));
    }
    if (text.find('\0') != std::string::npos) return LXW_ERROR_PARAMETER_VALIDATION;
    return worksheet_write_string(sheet_, row_, at, escaped(text).c_str(), nullptr);
  }

  const Program& program_;
  std::string name_;
  std::vector<ColumnId> columns_;
  std::string folder_;
  int file_ = -1;
  lxw_workbook* book_ = nullptr;
  lxw_worksheet* sheet_ = nullptr;
  lxw_format* heading_ = nullptr;
  std::map<std::string, lxw_format*> formats_;
  int sheets_ = 0;
  lxw_row_t row_ = 0;
};

Workbook::Workbook(const Program& program, TableId table, std::vector<ColumnId> columns,
                   const std::filesystem::path& folder)
    : writer_(std::make_unique<Writer>(program, table, std::move(columns), folder)) {
  writer_->open();
}
Workbook::~Workbook() = default;
void Workbook::add(const Context& context, Slice slice) { writer_->add(context, slice); }
void Workbook::finish(Draft& draft) { writer_->finish(draft); }

}  // namespace tariffc
