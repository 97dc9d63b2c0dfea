#include "runtime/input/cells/numbers.h"

#include <bit>
#include <charconv>
#include <utility>

#include "runtime/input/cells/words.h"
#include "runtime/numbers/decimal.h"

namespace tariffc {
namespace {

/// The value of up to eight times `words` digits, if they are digits and fit. It has no branch on their
/// number.
template <size_t words>
bool read_digits(const char* end, size_t count, uint64_t& value) {
  static constexpr auto masks = [] {
    std::array<char, 16 * words> bytes{};
    std::fill(bytes.begin() + (8 * words), bytes.end(), '\xFF');
    return bytes;
  }();
  uint64_t others = 0;
  bool fits = true;
  value = 0;
  for (size_t i = 0; i < words; ++i) {
    const uint64_t word =
        (word_at(end - (8 * (words - i))) ^ eight_zeros) & word_at(masks.data() + count + (8 * i));
    others |= non_digits(word);
    fits = value < 10'000'000'000;
    value = (value * 100'000'000) + value_of_digits(word);
  }
  return fits && others == 0;
}

}  // namespace

NumberCells::NumberCells(Vector& cells, Rational unit, int places)
    : cells_(cells), unit_(std::move(unit)), places_(places) {
  cells_.scale = unit_ / powers_of_ten[static_cast<size_t>(places)];
}

void NumberCells::refine(int places) {
  places = std::min(places, most_places);
  if (places <= places_) return;
  places_ = places;
  cells_.rescale(unit_ / powers_of_ten[static_cast<size_t>(places)]);
}

bool NumberCells::store_digits(size_t row, int64_t digits, int places) {
  if (places > places_) refine(places);
  const auto distance = static_cast<size_t>(std::abs(places - places_));
  if (distance >= powers_of_ten.size()) return false;
  if (places > places_) {
    if (cells_.denominators.empty()) cells_.denominators.resize(cells_.values.size(), 1);
    cells_.denominators[row] = powers_of_ten[distance];
    largest_denominator_ = std::max(largest_denominator_, powers_of_ten[distance]);
  } else if (__builtin_mul_overflow(digits, powers_of_ten[distance], &digits)) {
    return false;
  }
  cells_.values[row] = digits;
  return true;
}

bool NumberCells::store(size_t row, std::string_view text, char decimal_mark) {
  constexpr size_t most_digits = 24;
  if (text.empty() || text.size() > 2 * most_digits || std::endian::native != std::endian::little)
    return false;
  const bool negative = text[0] == '-';
  text.remove_prefix(negative ? 1 : 0);
  int exponent = 0;
  if (const size_t mark = text.size() - 4; text.size() > 4 && (text[mark] | ' ') == 'e') {
    uint64_t size = 0;
    if (!read_digits<1>(text.end(), 2, size) || (text[mark + 1] != '-' && text[mark + 1] != '+'))
      return false;
    exponent = static_cast<int>(size) * (text[mark + 1] == '-' ? -1 : 1);
    text.remove_suffix(4);
  }
  const size_t point = std::min(text.find(decimal_mark), text.size());
  const size_t places = text.size() - std::min(point + 1, text.size());
  if (point + places == 0 || point > most_digits || places > most_digits) return false;
  uint64_t whole = 0;
  uint64_t part = 0;
  int64_t digits = 0;
  if (!(point <= 8 ? read_digits<1>(text.data() + point, point, whole)
                   : read_digits<3>(text.data() + point, point, whole)) ||
      !read_digits<3>(text.end(), places, part))
    return false;
  if (places >= powers_of_ten.size() ? whole != 0
                                     : __builtin_mul_overflow(whole, powers_of_ten[places], &digits))
    return false;
  if (__builtin_add_overflow(digits, part, &digits)) return false;
  return store_digits(row, negative ? -digits : digits, static_cast<int>(places) - exponent);
}

void NumberCells::finish() {
  if (cells_.denominators.empty() || largest_denominator_ > powers_of_ten[12 - most_places]) return;
  Buffer<int64_t> values = cells_.values;
  for (size_t row = 0; row < cells_.size; ++row) {
    if (cells_.state(row) != State::present) continue;
    const int64_t denominator = cells_.denominators[row];
    if (largest_denominator_ % denominator != 0 ||
        __builtin_mul_overflow(values[row], largest_denominator_ / denominator, &values[row]))
      return;
  }
  cells_.values = std::move(values);
  cells_.denominators = {};
  cells_.scale /= largest_denominator_;
}

void NumberCells::store_value(size_t row, const Rational& value) {
  if (value == 0) return;
  const Rational figure = value / unit_;
  const auto places = decimal_places(figure);
  const auto digits = places ? to_int64(Rational(figure * power_of_ten(*places))) : std::nullopt;
  if (digits && store_digits(row, *digits, *places)) return;
  // Any other denominator would take the whole batch off the path for decimals.
  Buffer<int64_t> denominators = std::exchange(cells_.denominators, {});
  cells_.set(row, Value::of(value));
  cells_.denominators = std::move(denominators);
}

}  // namespace tariffc
