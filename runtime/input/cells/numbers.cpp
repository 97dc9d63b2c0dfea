#include "runtime/input/cells/numbers.h"

#include <bit>
#include <charconv>
#include <cstring>

#include "runtime/numbers/decimal.h"

namespace tariffc {
namespace {

/// The value of up to 24 digits, if they are digits and fit.
std::optional<uint64_t> digits_of(const char* end, size_t count) {
  uint64_t value = 0;
  uint64_t others = 0;
  for (size_t words = (count + 7) / 8; words > 0; --words) {
    uint64_t word = 0;
    std::memcpy(&word, end - (8 * words), sizeof(word));
    word ^= 0x3030303030303030;
    if (8 * words > count) word &= UINT64_MAX << (8 * ((8 * words) - count));
    others |= (word + 0x7676767676767676) | word;
    word = ((word * 10) + (word >> 8)) & 0x00FF00FF00FF00FF;
    word = ((word * 100) + (word >> 16)) & 0x0000FFFF0000FFFF;
    if (value >= 10'000'000'000) return std::nullopt;
    value = (value * 100'000'000) + static_cast<uint32_t>((word * 10000) + (word >> 32));
  }
  return (others & 0x8080808080808080) == 0 ? std::optional(value) : std::nullopt;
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
    cells_.denominators.resize(cells_.values.size(), 1);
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
    const auto size = digits_of(text.end(), 2);
    if (!size || (text[mark + 1] != '-' && text[mark + 1] != '+')) return false;
    exponent = static_cast<int>(*size) * (text[mark + 1] == '-' ? -1 : 1);
    text.remove_suffix(4);
  }
  const size_t point = std::min(text.find(decimal_mark), text.size());
  const size_t places = text.size() - std::min(point + 1, text.size());
  if (point + places == 0 || point > most_digits || places > most_digits) return false;
  const auto whole = digits_of(text.data() + point, point);
  const auto part = digits_of(text.end(), places);
  int64_t digits = 0;
  if (!whole || !part) return false;
  if (*whole != 0 &&
      (places >= powers_of_ten.size() || __builtin_mul_overflow(*whole, powers_of_ten[places], &digits)))
    return false;
  if (__builtin_add_overflow(digits, *part, &digits)) return false;
  return store_digits(row, negative ? -digits : digits, static_cast<int>(places) - exponent);
}

void NumberCells::finish() {
  if (cells_.denominators.empty() || largest_denominator_ > powers_of_ten[12 - most_places]) return;
  std::vector<int64_t> values = cells_.values;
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
  if (!digits || !store_digits(row, *digits, *places)) cells_.set(row, Value::of(value));
}

}  // namespace tariffc
