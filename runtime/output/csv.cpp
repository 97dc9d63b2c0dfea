#include "runtime/output/csv.h"

#include <charconv>

#include "runtime/numbers/decimal.h"
#include "runtime/time/stamp.h"

namespace tariffc {
namespace {

/// Writes the cells of one column, keeping to machine integers wherever they are enough.
class CellWriter {
 public:
  CellWriter(const Context& context, ColumnId id, const Frame& frame)
      : context_(context),
        id_(id),
        column_(context.program.columns[id]),
        frame_(frame),
        cells_(frame[id]),
        clock_(context.program.zone),
        unscaled_(cells_.scale == 1) {
    const Rational shown = cells_.scale / column_.type.unit.factor;
    numerator_ = to_int64(shown.get_num()).value_or(0);
    denominator_ = to_int64(shown.get_den()).value_or(0);
    for (const Version& version : column_.versions) {
      places_ = version.places;
      places_vary_ = places_vary_ || places_ != column_.versions[0].places;
    }
  }

  void append(std::string& out, size_t row) {
    if (!cells_.has_value(row)) return;
    if (column_.type.kind == Kind::number) return append_number(out, row);
    const int64_t value =
        unscaled_ && cells_.is_plain(row) ? cells_.values[row] : cells_.get(row).number.get_num().get_si();
    if (column_.type.kind == Kind::boolean) {
      out += value != 0 ? "true" : "false";
      return;
    }
    if (value != last_value_ || last_text_.empty()) {
      last_value_ = value;
      last_text_.clear();
      if (column_.type.kind == Kind::text) append_csv_text(last_text_, context_.texts[value]);
      if (column_.type.kind == Kind::date) append_date(last_text_, value);
      if (column_.type.kind == Kind::timestamp) append_instant(last_text_, value, clock_.offset_at(value));
    }
    out += last_text_;
  }

 private:
  void append_number(std::string& out, size_t row) const {
    const int places = places_vary_ ? context_.places(id_, frame_, row) : places_;
    if (cells_.state(row) != State::present || places > printed_places || !append_small(out, row, places)) {
      out += context_.show(cells_.get(row), column_.type, places);
    }
  }

  bool append_small(std::string& out, size_t row, int places) const {
    constexpr uint64_t billion = 1'000'000'000;
    static_assert(printed_places == 9);
    uint64_t top = 0;
    uint64_t bottom = 0;
    if (numerator_ == 0 || denominator_ == 0 ||
        __builtin_mul_overflow(std::abs(cells_.values[row]), numerator_, &top) ||
        __builtin_mul_overflow(cells_.denominator(row), denominator_, &bottom)) {
      return false;
    }
    const Int128 scaled = Int128{top} * billion;
    const Int128 count = scaled < INT64_MAX && bottom < INT64_MAX
                             ? (static_cast<uint64_t>(scaled) + (bottom / 2)) / bottom
                             : (scaled + (bottom / 2)) / bottom;
    if (count > UINT64_MAX) return false;
    std::array<char, 20> digits{};
    const char* end = std::to_chars(digits.begin(), digits.end(), static_cast<uint64_t>(count)).ptr;
    append_decimal(out, cells_.values[row] < 0, {digits.data(), end}, places, printed_places);
    return true;
  }

  const Context& context_;
  ColumnId id_;
  const Column& column_;
  const Frame& frame_;
  const Vector& cells_;
  Clock clock_;
  bool unscaled_;
  int64_t numerator_ = 0;  ///< Of the scale in the declared unit; 0 if it is too large.
  int64_t denominator_ = 0;
  int places_ = 0;
  bool places_vary_ = false;
  int64_t last_value_ = 0;
  std::string last_text_;
};

}  // namespace

void append_csv_text(std::string& out, std::string_view text) {
  const bool is_formula =
      !text.empty() && std::string_view("=+-@\t\r").find(text[0]) != std::string_view::npos;
  const bool needs_quotes = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
  if (needs_quotes) out += '"';
  if (is_formula && !parse_decimal(text)) out += '\'';
  for (const char byte : text) out.append(byte == '"' ? 2 : 1, byte);
  if (needs_quotes) out += '"';
}

std::string csv_line(const std::vector<std::string>& cells) {
  std::string line;
  for (const std::string& cell : cells) {
    if (&cell != cells.data()) line += ',';
    append_csv_text(line, cell);
  }
  return line + '\n';
}

std::string csv_rows(const Context& context, const std::vector<ColumnId>& columns, Slice slice) {
  constexpr size_t usual_cell = 12;
  std::vector<CellWriter> writers;
  writers.reserve(columns.size());
  for (const ColumnId column : columns) writers.emplace_back(context, column, slice.frame);
  std::string out;
  out.reserve((slice.end - slice.begin) * columns.size() * usual_cell);
  for (size_t row = slice.begin; row < slice.end && !writers.empty(); ++row) {
    for (CellWriter& writer : writers) {
      writer.append(out, row);
      out += ',';
    }
    out.back() = '\n';
  }
  return out;
}

}  // namespace tariffc
