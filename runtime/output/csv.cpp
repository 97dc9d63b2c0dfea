#include "runtime/output/csv.h"

#include "runtime/machine/buffer.h"
#include "runtime/output/digits.h"
#include "runtime/time/stamp.h"

namespace tariffc {
namespace {

constexpr size_t tile_rows = Digits::capacity;

/// A cell and the comma after it, if they are short. The whole piece is copied, which costs less than a part.
struct Piece {
  static constexpr uint8_t too_long = 0;

  std::array<char, 31> text;
  uint8_t size;

  void end_at(char* end) {
    *end = ',';
    size = static_cast<uint8_t>(end + 1 - text.data());
  }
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
    scale_.numerator = static_cast<uint64_t>(to_int64(shown.get_num()).value_or(0));
    scale_.denominator = static_cast<uint64_t>(to_int64(shown.get_den()).value_or(0));
    is_quick_ = kind_ == Kind::number ? scale_.numerator != 0 && scale_.denominator != 0
                                      : cells_.scale == 1 && cells_.denominators.empty();
    for (const Version& version : column_.versions) {
      places_ = version.places;
      places_vary_ = places_vary_ || places_ != column_.versions[0].places;
    }
  }

  /// Spells rows from `begin` on into every `stride`th piece. A column at a time keeps the loops tight.
  void fill(Piece* pieces, size_t stride, size_t begin, size_t end) {
    const int64_t* values = cells_.values.data();
    const auto each = [&](auto spell_cell) {
      const State* states = cells_.states.empty() ? nullptr : cells_.states.data();
      for (size_t row = begin; row < end; ++row, pieces += stride) {
        if (states == nullptr || states[row] == State::present) {
          spell_cell(*pieces, row);
        } else if (states[row] == State::oversize) {
          pieces->size = Piece::too_long;
        } else {
          pieces->end_at(pieces->text.data());
        }
      }
    };
    const int places = places_vary_ ? common_places(begin, end) : places_;
    if (!is_quick_ || places > printed_places)
      return each([](Piece& piece, size_t) { piece.size = Piece::too_long; });
    switch (kind_) {
      case Kind::number: {
        const std::array<uint64_t, tile_rows> counts = billionths(begin, end);
        Digits digits;
        digits.find(counts);
        return each([&](Piece& piece, size_t row) {
          const uint64_t count = counts[row - begin];
          piece.text[0] = '-';
          char* out = piece.text.data() + (static_cast<int>(values[row] < 0) & static_cast<int>(count != 0));
          piece.end_at(digits.put(out, row - begin, places));
          if (count >= Digits::limit) piece.size = Piece::too_long;
        });
      }
      case Kind::boolean: {
        static constexpr std::array<Piece, 2> words{Piece{{"false,"}, 6}, Piece{{"true,"}, 5}};
        return each([=](Piece& piece, size_t row) { piece = words[values[row] != 0 ? 1 : 0]; });
      }
      case Kind::timestamp: return each([&](Piece& piece, size_t row) { put_instant(piece, values[row]); });
      default: return each([&](Piece& piece, size_t row) { put_remembered(piece, values[row], row); });
    }
  }

  /// Any cell that has a value, the slow way.
  std::string spell(size_t row) const {
    std::string text = context_.show(context_.to_print(id_, frame_, row), column_.type, places_in(row));
    if (kind_ == Kind::text) append_csv_text(text, std::exchange(text, {}));
    return text;
  }

 private:
  static constexpr uint64_t billion = 1'000'000'000;
  static constexpr size_t remembered = 256;

  /// In billionths of the declared unit; 0 if it is too large.
  struct Scale {
    uint64_t numerator = 0;
    uint64_t denominator = 0;
  };

  struct Spelt {
    int64_t value = INT64_MIN;
    Piece piece{};
  };

  int places_in(size_t row) const { return places_vary_ ? context_.places(id_, frame_, row) : places_; }

  /// More than `printed_places` if the rows differ.
  int common_places(size_t begin, size_t end) const {
    const int places = places_in(begin);
    for (size_t row = begin + 1; row < end; ++row) {
      if (places_in(row) != places) return printed_places + 1;
    }
    return places;
  }

  /// The sizes of some figures, rounded; `Digits::limit` for any that is too large.
  std::array<uint64_t, tile_rows> billionths(size_t begin, size_t end) const {
    std::array<uint64_t, tile_rows> counts{};
    const auto [numerator, denominator] = scale_;
    const int64_t* values = cells_.values.data();
    const int64_t* denominators = cells_.denominators.empty() ? nullptr : cells_.denominators.data();
    for (size_t row = begin; row < end; ++row) {
      uint64_t bottom = denominator;
      const bool overflows =
          denominators != nullptr && __builtin_mul_overflow(denominators[row], denominator, &bottom);
      __uint128_t count =
          (__uint128_t{static_cast<uint64_t>(std::abs(values[row]))} * numerator) + (bottom / 2);
      if (!overflows && (denominators != nullptr || denominator != 1))
        count = count <= UINT64_MAX ? static_cast<uint64_t>(count) / bottom : count / bottom;
      counts[row - begin] = overflows || count > Digits::limit ? Digits::limit : static_cast<uint64_t>(count);
    }
    return counts;
  }

  static void put_text(Piece& piece, std::string_view text) {
    piece.size = Piece::too_long;
    if (text.size() < piece.text.size()) piece.end_at(std::ranges::copy(text, piece.text.data()).out);
  }

  void put_remembered(Piece& piece, int64_t value, size_t row) {
    Spelt& spelt = spelt_[static_cast<uint64_t>(value) % remembered];
    if (std::exchange(spelt.value, value) != value) put_text(spelt.piece, spell(row));
    piece = spelt.piece;
  }

  /// Only the time of day is worked out for each row.
  void put_instant(Piece& piece, Instant instant) {
    const int64_t offset = clock_.offset_at(instant);
    const Date date = date_of(instant + offset);
    Spelt& day = spelt_[static_cast<uint64_t>(date) % remembered];
    if (const int64_t key = (date * 2 * seconds_per_day) + offset; std::exchange(day.value, key) != key) {
      std::string text;
      append_instant(text, instant, offset);
      put_text(day.piece, text);
    }
    piece = day.piece;
    const auto second = static_cast<uint32_t>(instant + offset - (date * seconds_per_day));
    const uint64_t pairs =
        (second / 3600) | (uint64_t{second / 60 % 60} << 24) | (uint64_t{second % 60} << 48);
    const uint64_t tens = ((pairs * 103) >> 10) & 0x000F00000F00000F;
    put_bytes(piece.text.data() + (day.piece.text[10] == 'T' ? 11 : 12),
              tens | ((pairs - (10 * tens)) << 8) | 0x30303A30303A3030, 8);
  }

  const Context& context_;
  ColumnId id_;
  const Column& column_;
  Kind kind_;
  const Frame& frame_;
  const Vector& cells_;
  Clock clock_;
  Scale scale_;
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
  const size_t width = columns.size();
  std::string out;
  Buffer<Piece> pieces(tile_rows * width);
  Buffer<char> tile((pieces.size() + 1) * sizeof(Piece));
  for (size_t begin = slice.begin; begin < slice.end && width > 0; begin += tile_rows) {
    const size_t end = std::min(begin + tile_rows, slice.end);
    for (size_t i = 0; i < width; ++i) writers[i].fill(pieces.data() + i, width, begin, end);
    char* at = tile.data();
    const Piece* piece = pieces.data();
    for (size_t row = begin; row < end; ++row) {
      for (size_t i = 0; i < width; ++i, ++piece) {
        if (piece->size == Piece::too_long) [[unlikely]] {
          out.append(tile.data(), at).append(writers[i].spell(row));
          at = std::ranges::fill_n(tile.data(), 1, ',');
        } else {
          std::memcpy(at, piece, sizeof(Piece));
          at += piece->size;
        }
      }
      at[-1] = '\n';
    }
    out.append(tile.data(), at);
    if (begin == slice.begin) out.reserve(out.size() * (((slice.end - begin) / tile_rows) + 2));
  }
  return out;
}

}  // namespace tariffc
