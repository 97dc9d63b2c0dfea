#include "runtime/output/csv.h"

#include "runtime/output/digits.h"
#include "runtime/time/stamp.h"

namespace tariffc {
namespace {

/// Text that keeps room after its end, so that short cells need no check of their own.
class Page {
 public:
  static constexpr size_t cell_room = 64;

  Page(size_t rows, size_t columns)
      : room_(columns * cell_room), text_((rows * columns * 12) + room_, '\0') {}

  char* begin() { return text_.data(); }

  /// Makes room for `more` bytes and a row of short cells, and gives where `end` now is.
  char* reserve(char* end, size_t more = 0) {
    const auto size = static_cast<size_t>(end - text_.data());
    if (size + more + room_ > text_.size()) text_.resize(size + more + room_ + (size / 2));
    return text_.data() + size;
  }

  char* put(char* end, std::string_view text) {
    return std::ranges::copy(text, reserve(end, text.size())).out;
  }

  std::string finish(const char* end) {
    text_.resize(static_cast<size_t>(end - text_.data()));
    return std::move(text_);
  }

 private:
  size_t room_;
  std::string text_;
};

/// Writes the cells of one column, keeping to machine integers wherever they are enough.
class CellWriter {
 public:
  CellWriter(const Context& context, ColumnId id, const Frame& frame)
      : context_(context),
        id_(id),
        column_(context.program.columns[id]),
        kind_(column_.type.kind),
        frame_(frame),
        cells_(frame[id]),
        clock_(context.program.zone) {
    static_assert(printed_places == 9);
    const Rational shown = cells_.scale / column_.type.unit.factor * billion;
    numerator_ = static_cast<uint64_t>(to_int64(shown.get_num()).value_or(0));
    denominator_ = static_cast<uint64_t>(to_int64(shown.get_den()).value_or(0));
    is_quick_ = kind_ == Kind::number ? numerator_ != 0 && denominator_ != 0
                                      : cells_.scale == 1 && cells_.denominators.empty();
    for (const Version& version : column_.versions) {
      places_ = version.places;
      places_vary_ = places_vary_ || places_ != column_.versions[0].places;
    }
  }

  char* put(Page& page, char* out, size_t row) {
    if (!is_quick_ || cells_.state(row) != State::present) return put_any(page, out, row);
    const int64_t value = cells_.values[row];
    switch (kind_) {
      case Kind::number: return put_number(page, out, row);
      case Kind::boolean:
        return put_bytes(out, value != 0 ? 0x65757274 : 0x65736C6166, value != 0 ? 4 : 5);  // The two words.
      case Kind::timestamp: return put_instant(out, value);
      default: break;
    }
    Spelt& spelt = spelt_[static_cast<uint64_t>(value) % remembered];
    if (spelt.size == 0 || spelt.value != value) {
      const std::string text = spell(Value::of(value), row);
      if (text.size() > spelt.text.size()) return page.put(out, text);
      spelt = {value, text.size()};
      text.copy(spelt.text.data(), text.size());
    }
    std::memcpy(out, spelt.text.data(), spelt.text.size());
    return out + spelt.size;
  }

 private:
  static constexpr uint64_t billion = 1'000'000'000;
  static constexpr size_t remembered = 512;

  struct Spelt {
    int64_t value = 0;
    size_t size = 0;
    std::array<char, 48> text{};
  };

  int places_in(size_t row) const { return places_vary_ ? context_.places(id_, frame_, row) : places_; }

  std::string spell(const Value& value, size_t row) const {
    std::string text = context_.show(value, column_.type, places_in(row));
    if (kind_ == Kind::text) append_csv_text(text, std::exchange(text, {}));
    return text;
  }

  [[gnu::noinline]] char* put_any(Page& page, char* out, size_t row) const {
    return cells_.has_value(row) ? page.put(out, spell(cells_.get(row), row)) : out;
  }

  char* put_number(Page& page, char* out, size_t row) const {
    const int64_t value = cells_.values[row];
    const int places = places_in(row);
    uint64_t bottom = 0;
    if (places > printed_places || __builtin_mul_overflow(cells_.denominator(row), denominator_, &bottom))
      return put_any(page, out, row);
    Int128 count = (Int128{static_cast<uint64_t>(std::abs(value))} * numerator_) + (bottom / 2);
    if (bottom != 1) count = count <= UINT64_MAX ? static_cast<uint64_t>(count) / bottom : count / bottom;
    if (count > UINT64_MAX) return put_any(page, out, row);
    const auto billionths = static_cast<uint64_t>(count);
    *out = '-';
    out += value < 0 && billionths != 0 ? 1 : 0;
    return put_places(put_whole(out, billionths / billion), billionths % billion, places);
  }

  /// Only the time of day is worked out for each row.
  char* put_instant(char* out, Instant instant) {
    const int64_t offset = clock_.offset_at(instant);
    const Date date = date_of(instant + offset);
    Spelt& day = spelt_[static_cast<uint64_t>(date) % remembered];
    if (const int64_t key = (date * 2 * seconds_per_day) + offset; day.size == 0 || day.value != key) {
      std::string text;
      append_instant(text, instant, offset);
      day = {key, text.size()};
      text.copy(day.text.data(), text.size());
    }
    std::memcpy(out, day.text.data(), day.text.size());
    const auto second = static_cast<uint64_t>(instant + offset - (date * seconds_per_day));
    const uint64_t pairs = (second / 3600) | ((second / 60 % 60) << 24) | ((second % 60) << 48);
    const uint64_t tens = ((pairs * 103) >> 10) & 0x000F00000F00000F;
    put_bytes(out + (day.text[10] == 'T' ? 11 : 12), tens | ((pairs - (10 * tens)) << 8) | 0x30303A30303A3030,
              8);
    return out + day.size;
  }

  const Context& context_;
  ColumnId id_;
  const Column& column_;
  Kind kind_;
  const Frame& frame_;
  const Vector& cells_;
  Clock clock_;
  uint64_t numerator_ = 0;  ///< Of the scale, in billionths of the declared unit; 0 if it is too large.
  uint64_t denominator_ = 0;
  bool is_quick_ = false;
  int places_ = 0;
  bool places_vary_ = false;
  std::vector<Spelt> spelt_ =
      std::vector<Spelt>(kind_ == Kind::number || kind_ == Kind::boolean ? 0 : remembered);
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
  std::vector<CellWriter> writers;
  writers.reserve(columns.size());
  for (const ColumnId column : columns) writers.emplace_back(context, column, slice.frame);
  Page page(slice.end - slice.begin, columns.size());
  char* out = page.begin();
  for (size_t row = slice.begin; row < slice.end && !writers.empty(); ++row) {
    out = page.reserve(out);
    for (CellWriter& writer : writers) {
      out = writer.put(page, out, row);
      *out++ = ',';
    }
    out[-1] = '\n';
  }
  return page.finish(out);
}

}  // namespace tariffc
