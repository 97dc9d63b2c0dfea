#include "runtime/input/files/workbook.h"

#include <fmt/core.h>

#include <charconv>
#include <cstring>
#include <filesystem>
#include <set>

#include "runtime/input/files/cell_format.h"
#include "runtime/input/files/xml.h"
#include "runtime/messages/wording.h"
#include "runtime/time/stamp.h"

namespace tariffc {
namespace {

using Element = XmlReader::Element;

constexpr size_t most_held_bytes = size_t{256} << 20;
constexpr uint64_t most_rows = uint64_t{1} << 20;
constexpr uint64_t most_sheet_columns = 16384;

std::optional<uint64_t> whole_number(std::string_view text, int base = 10) {
  uint64_t number = 0;
  const auto [end, problem] = std::from_chars(text.begin(), text.end(), number, base);
  return problem == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

bool is_true(std::string_view text) { return text == "1" || text == "true"; }

/// The row and column of a name such as `B7`, each 0 if it has none.
std::pair<uint64_t, uint64_t> place_named(std::string_view name) {
  uint64_t column = 0;
  size_t at = 0;
  for (; at < std::min<size_t>(name.size(), 4) && name[at] >= 'A' && name[at] <= 'Z'; ++at)
    column = (column * 26) + static_cast<uint64_t>(name[at] - 'A' + 1);
  return {whole_number(name.substr(at)).value_or(0), column};
}

/// Undoes `_x000D_`, which is how a workbook spells a UTF-16 unit that XML cannot hold, or any other.
void append_unescaped(std::string& out, std::string_view text) {
  constexpr size_t length = 7;
  for (size_t at = 0; (at = text.find("_x")) != std::string_view::npos;) {
    std::string units;
    size_t end = at;
    for (; end + length <= text.size() && text.substr(end, 2) == "_x" && text[end + length - 1] == '_';
         end += length) {
      const uint64_t unit = whole_number(text.substr(end + 2, 4), 16).value_or(0);
      if (unit == 0) break;
      units += {static_cast<char>(unit >> 8), static_cast<char>(unit)};
    }
    const auto letters = units.empty() ? std::nullopt : to_utf8(units, "UTF-16BE");
    out += text.substr(0, letters ? at : at + 2);
    out += letters.value_or("");
    text.remove_prefix(letters ? end : at + 2);
  }
  out += text;
}

std::string unescaped(std::string_view text) {
  std::string out;
  append_unescaped(out, text);
  return out;
}

/// The member that a link from the part `from` leads to.
std::string part_at(const Archive& archive, const std::filesystem::path& from, std::string_view target) {
  std::string name = (("/" / from.parent_path()) / target).lexically_normal().relative_path();
  // A link is a URI, and some programs leave its escapes out of the member's name.
  for (size_t at = archive.has(name) ? name.size() : 0; (at = name.find('%', at)) != std::string::npos;
       ++at) {
    if (const auto byte = whole_number(std::string_view(name).substr(at + 1, 2), 16))
      name.replace(at, 3, 1, static_cast<char>(*byte));
  }
  return name;
}

/// The package's main part, which is usually xl/workbook.xml. Empty if it has none.
std::string main_part_of(const Archive& archive) {
  std::string part = archive.has("xl/workbook.xml") ? "xl/workbook.xml" : "";
  if (uint64_t ignored = 0; archive.has("_rels/.rels")) {
    XmlReader(archive.read("_rels/.rels", ignored), archive.name(), [&](const Element& element) {
      if (element["Type"].ends_with("/officeDocument")) part = part_at(archive, "", element["Target"]);
    }).finish();
  }
  return part;
}

/// A cell of type `d` is ISO 8601 text. It has no zone, whatever letter ends it.
std::string spell_date(std::string_view text, const CellFormat& format) {
  if (text.ends_with('Z')) text.remove_suffix(1);
  if (text.starts_with('T')) text.remove_prefix(1);
  const size_t point = std::min(text.find('.'), text.size());
  const bool has_date = text.find('-') != std::string_view::npos;
  const auto stamp = parse_stamp((has_date ? "" : "1970-01-01 ") + std::string(text.substr(0, point)));
  if (!stamp || stamp->offset || text.find_first_not_of("0123456789", point + 1) != std::string_view::npos)
    return std::string(text);
  const WallTime time = stamp->time + (point + 1 < text.size() && text[point + 1] >= '5' ? 1 : 0);
  const std::string whole = format_instant(time, Zone()).substr(0, 19);
  if (!has_date ||
      (format.shows == CellFormat::Shows::time && time < *make_date(1900, 1, 2) * seconds_per_day))
    return whole.substr(11);
  return time % seconds_per_day == 0 && format.shows != CellFormat::Shows::date_and_time ? whole.substr(0, 10)
                                                                                         : whole;
}

/// Gathers the runs of a string, without the guides to its pronunciation.
struct RichText {
  void start(std::string_view element) { in_guide = in_guide || element == "rPh"; }
  void end(std::string_view element, std::string_view run) {
    if (element == "t" && !in_guide) append_unescaped(text, run);
    in_guide = in_guide && element != "rPh";
  }

  std::string text;
  bool in_guide = false;
};

}  // namespace

class Book {
 public:
  /// Rows and columns that a cell above reaches down over.
  using Merged = std::set<std::pair<uint64_t, uint64_t>>;

  explicit Book(Archive opened) : archive(std::move(opened)) {
    std::map<std::string, std::string, std::less<>> worksheets;
    const std::filesystem::path workbook_part = main_part_of(archive);
    read(workbook_part.parent_path() / "_rels" / (workbook_part.filename().string() + ".rels"),
         [&](const Element& element) {
           const std::string_view type = element["Type"];
           const std::string part = part_at(archive, workbook_part, element["Target"]);
           if (type.ends_with("/worksheet")) worksheets[std::string(element["Id"])] = hold(part);
           if (type.ends_with("/sharedStrings")) strings_part_ = part;
           if (type.ends_with("/styles")) styles_part_ = part;
         });
    read(workbook_part, [&](const Element& element) {
      if (element.name == "workbookPr" && !element["date1904"].empty())
        counts_from_1904 = is_true(element["date1904"]);
      if (element.name == "calcPr") awaits_calculation = is_true(element["fullCalcOnLoad"]);
      const auto part = worksheets.find(element["id"]);
      if (element.name != "sheet" || part == worksheets.end()) return;
      if (!parts.emplace(unescaped(element["name"]), hold(part->second)).second)
        refuse("two sheets have one name");
      sheets.push_back(unescaped(hold(element["name"])));
    });
    if (sheets.empty()) refuse("it has no sheet of cells");
  }

  /// Once, for all its sheets.
  void read_texts() {
    if (std::exchange(has_texts_, true)) return;
    read_strings();
    read_formats();
  }

  void read_strings() {
    RichText string;
    if (strings_part_.empty()) return;
    read(
        strings_part_, [&](const Element& element) { string.start(element.name); },
        [&](std::string_view element, std::string_view run) {
          if (element == "t") hold(run);
          string.end(element, run);
          if (element == "si") strings.push_back(std::exchange(string.text, std::string(hold(""))));
        });
  }

  void read_formats() {
    std::map<uint64_t, CellFormat> custom;
    bool in_cell_formats = false;
    if (styles_part_.empty()) return;
    read(
        styles_part_,
        [&](const Element& element) {
          const uint64_t number = whole_number(element["numFmtId"]).value_or(0);
          const std::string_view code = hold(element["formatCode"]);
          if (element.name == "numFmt") custom.emplace(number, CellFormat::of(code));
          if (element.name == "xf" && in_cell_formats)
            formats.push_back(custom.contains(number) ? custom[number] : CellFormat::built_in(number));
          in_cell_formats = in_cell_formats || element.name == "cellXfs";
        },
        [&](std::string_view element, std::string_view) {
          in_cell_formats = in_cell_formats && element != "cellXfs";
        });
  }

  /// A sheet lists its merged cells last, so this reads it once more if it has any.
  Merged read_merges(const std::string& part) {
    Merged merged;
    const size_t held = held_;
    constexpr std::string_view tag = "mergeCell";
    uint64_t ignored = 0;
    const ReadBytes more = archive.read(part, ignored);
    std::string window(tag.size() + piece_bytes, ' ');
    for (size_t count = 0; memmem(window.data(), tag.size() + count, tag.data(), tag.size()) == nullptr;) {
      std::memmove(window.data(), window.data() + count, tag.size());
      count = more(window.data() + tag.size(), piece_bytes);
      if (count == 0) return merged;
    }
    read(part, [&](const Element& element) {
      if (element.name != tag) return;
      const std::string_view range = element["ref"];
      const auto [top, column] = place_named(range.substr(0, range.find(':')));
      const uint64_t bottom = std::min(place_named(range.substr(range.find(':') + 1)).first, most_rows);
      for (uint64_t row = bottom; row > top && column > 0 && column <= most_sheet_columns; --row) {
        hold("");
        merged.emplace(row, column);
      }
    });
    held_ = held;
    return merged;
  }

  [[noreturn]] void refuse(std::string_view cause) const {
    refuse_file(archive.name(), fmt::format("the workbook is damaged: {}", cause));
  }

  Archive archive;
  std::vector<std::string> sheets;
  std::map<std::string, std::string> parts;  ///< By sheet.
  std::vector<std::string> strings;
  std::vector<CellFormat> formats;
  bool counts_from_1904 = false;
  bool awaits_calculation = false;

 private:
  void read(const std::string& part, XmlReader::OnStart on_start, XmlReader::OnEnd on_end = {}) const {
    uint64_t ignored = 0;
    XmlReader(archive.read(part, ignored), archive.name(), std::move(on_start), std::move(on_end)).finish();
  }

  /// Counts text that stays in memory.
  std::string_view hold(std::string_view text) {
    held_ += text.size() + (2 * sizeof(std::string));
    if (held_ <= most_held_bytes) return text;
    throw Refusal(error(Code::limit, "the workbook's texts and formats take more than 256 MiB")
                      .in({archive.name()})
                      .note("save its sheets as CSV"));
  }

  std::string strings_part_;
  std::string styles_part_;
  size_t held_ = 0;
  bool has_texts_ = false;
};

namespace {

class Sheet {
 public:
  Sheet(std::shared_ptr<Book> book, const std::string& name, uint64_t& consumed,
        std::shared_ptr<std::vector<uint64_t>> hidden)
      : held_(std::move(book)), book_(*held_), all_hidden_(std::move(hidden)) {
    if (!book_.parts.contains(name)) book_.refuse("a sheet has gone");
    book_.read_texts();
    merged_ = book_.read_merges(book_.parts[name]);
    xml_.emplace(
        book_.archive.read(book_.parts[name], consumed), book_.archive.name() + ":" + name,
        [this](const Element& element) { start(element); },
        [this](std::string_view element, std::string_view text) { end(element, text); });
  }

  bool next(std::string& piece) {
    const bool more = xml_->advance();
    written_ += out_.size();
    std::swap(piece, out_);
    if (!more) *all_hidden_ = hidden_;
    return more;
  }

 private:
  void start(const Element& element) {
    // A drawing's anchor has rows too.
    if (is_past_cells_) return;
    if (element.name == "row") {
      is_hidden_ = is_true(element["hidden"]);
      const uint64_t row = whole_number(element["r"]).value_or(row_ + 1);
      if (row <= row_ || row > most_rows) book_.refuse("its rows are out of order");
      out_.append(row - row_ - 1, '\n');
      row_ = row;
      column_ = written_column_ = 0;
    } else if (element.name == "c") {
      start_cell(element);
    } else {
      has_formula_ = has_formula_ || element.name == "f";
      string_.start(element.name);
    }
  }

  void start_cell(const Element& element) {
    uint64_t column = place_named(element["r"]).second;
    if (column == 0) column = column_ + 1;
    if (column <= column_ || column > most_sheet_columns) book_.refuse("its cells are out of order");
    column_ = column;
    type_ = element["t"];
    const uint64_t style = whole_number(element["s"]).value_or(0);
    format_ = style < book_.formats.size() ? book_.formats[style] : CellFormat{};
    stored_.reset();
    string_ = {};
    has_formula_ = false;
  }

  void end(std::string_view element, std::string_view text) {
    is_past_cells_ = is_past_cells_ || element == "sheetData";
    if (is_past_cells_) return;
    if (element == "v") stored_ = text;
    if (const std::string cell = element == "c" ? content() : ""; !cell.empty()) {
      mark_merged_before(column_);
      write(column_, cell);
    }
    if (element == "row") {
      if (written_column_ > 0) mark_merged_before(most_sheet_columns + 1);
      if (written_column_ > 0 && is_hidden_) hidden_.push_back(row_);
      out_ += '\n';
    }
    string_.end(element, text);
    limit_expansion(book_.archive.name(), book_.archive.packed_size(),
                    written_ + out_.size() + string_.text.size());
  }

  std::string content() {
    if (type_ == "inlineStr") return std::move(string_.text);
    // Some programs store a formula without working it out, or with a 0 to be replaced.
    if (has_formula_ && book_.awaits_calculation && stored_ == "0") stored_.reset();
    if (!stored_ || (stored_->empty() && type_ != "str")) return has_formula_ ? "#NOT CALCULATED!" : "";
    if (type_ == "b") return is_true(trim(*stored_)) ? "true" : "false";
    if (type_ == "d") return spell_date(trim(*stored_), format_);
    if (type_ == "e")
      return *stored_ == "#N/A" || stored_->ends_with('!') || *stored_ == "#NAME?" ? *stored_
                                                                                   : *stored_ + "!";
    if (type_.empty() || type_ == "n") return format_.spell(trim(*stored_), book_.counts_from_1904);
    if (type_ != "s") {
      append_unescaped(string_.text, *stored_);
      return std::move(string_.text);
    }
    const auto index = whole_number(trim(*stored_));
    if (!index || *index >= book_.strings.size()) book_.refuse("a cell names a text that is not there");
    return book_.strings[*index];
  }

  /// Whether a merged cell's value is meant once or for each row cannot be told, and it is not empty.
  void mark_merged_before(uint64_t column) {
    for (auto place = merged_.upper_bound({row_, written_column_});
         place != merged_.end() && *place < std::pair(row_, column); ++place)
      write(place->second, "#MERGED!");
  }

  void write(uint64_t column, std::string_view text) {
    if (column <= written_column_) book_.refuse("its cells are out of order");
    out_.append(column - std::max<uint64_t>(written_column_, 1), ',');
    written_column_ = column;
    if (text.find_first_of(",\"\r\n") == std::string_view::npos) {
      out_ += text;
      return;
    }
    out_ += '"';
    for (const char byte : text) {
      if (byte != '\r') out_.append(byte == '"' ? 2 : 1, byte == '\n' ? '\r' : byte);
    }
    out_ += '"';
  }

  std::shared_ptr<Book> held_;
  Book& book_;
  Book::Merged merged_;
  std::shared_ptr<std::vector<uint64_t>> all_hidden_;
  std::vector<uint64_t> hidden_;
  bool is_hidden_ = false;
  bool is_past_cells_ = false;
  std::optional<XmlReader> xml_;
  std::string out_;
  uint64_t written_ = 0;
  uint64_t row_ = 0;
  uint64_t column_ = 0;
  uint64_t written_column_ = 0;

  // The cell in hand.
  std::string type_;
  CellFormat format_;
  std::optional<std::string> stored_;
  RichText string_;
  bool has_formula_ = false;
};

}  // namespace

bool is_workbook(const Archive& archive) {
  if (archive.has("xl/workbook.bin") || (archive.has("mimetype") && archive.has("content.xml")))
    refuse_file(archive.name(), "this is an .xlsb or .ods workbook", "save it as .xlsx");
  return !main_part_of(archive).empty();
}

std::shared_ptr<Book> open_book(Archive archive) { return std::make_shared<Book>(std::move(archive)); }

std::vector<std::string> sheet_names(const Book& book) { return book.sheets; }

ReadBytes read_sheet(std::shared_ptr<Book> book, const std::string& sheet, uint64_t& consumed,
                     std::shared_ptr<std::vector<uint64_t>> hidden) {
  return in_pieces([opened = std::make_shared<Sheet>(std::move(book), sheet, consumed, std::move(hidden))](
                       std::string& piece) { return opened->next(piece); });
}

std::string sheet_name_for(const std::string& table, size_t part) {
  constexpr size_t longest_name = 31;
  const std::string suffix = part == 1 ? "" : fmt::format(", part {}", part);
  const std::string name = table.substr(0, longest_name - suffix.size()) + suffix;
  return lower_case(name) == "history" ? "history_" : name;  // Excel keeps that name for itself.
}

}  // namespace tariffc
