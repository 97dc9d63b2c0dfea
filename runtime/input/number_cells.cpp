#include "runtime/input/number_cells.h"

#include "runtime/numbers/decimal.h"

namespace tariffc {

NumberCells::NumberCells(Vector& cells, Rational unit, int places)
    : cells_(cells), values_(cells.values.data()), unit_(std::move(unit)), places_(places) {
  cells_.scale = unit_ / powers[places];
}

void NumberCells::refine(int places) {
  if (places <= places_ || places > most_places) return;
  places_ = places;
  cells_.rescale(unit_ / powers[places]);
}

// Plain figures of up to 18 digits, without GMP.
bool NumberCells::store_long(size_t row, std::string_view text) {
  constexpr size_t most_digits = 18;
  const bool negative = text.starts_with('-');
  if (negative) text.remove_prefix(1);
  const size_t point = text.find('.');
  const bool has_point = point != std::string_view::npos;
  const size_t digits = text.size() - (has_point ? 1 : 0);
  const int places = has_point ? static_cast<int>(digits - point) : 0;
  if (digits == 0 || digits > most_digits || places > most_places) return false;
  int64_t value = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (i == point) continue;
    if (text[i] < '0' || text[i] > '9') return false;
    value = (value * 10) + (text[i] - '0');
  }
  refine(places);
  if (__builtin_mul_overflow(value, powers[places_ - places], &value)) return false;
  values_[row] = negative ? -value : value;
  return true;
}

bool NumberCells::store(size_t row, std::string_view text) {
  if (store_long(row, text)) return true;
  const auto decimal = parse_decimal(text);
  if (decimal) store_value(row, decimal->value() * unit_);
  return decimal.has_value();
}

void NumberCells::store_value(size_t row, const Rational& value) {
  if (value == 0) return;
  refine(decimal_places(value / unit_).value_or(0));
  cells_.set(row, Value::of(value));
}

}  // namespace tariffc
