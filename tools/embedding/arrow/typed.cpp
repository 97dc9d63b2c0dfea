#include "tools/embedding/arrow/typed.h"

#include <charconv>

#include "runtime/machine/buffer.h"
#include "runtime/machine/cpu.h"
#include "runtime/numbers/decimal.h"
#include "tools/embedding/arrow/spelling.h"

namespace tariffc::arrow {
namespace {

using Typed = Block::Typed;

constexpr int most_places = 12;

/// A copy in which the nulls, which may hold anything, are 0.
template <class T>
Buffer<T> copy_of(const void* buffer, int64_t first, const Typed& cells) {
  Buffer<T> values(cells.values.size());
  std::memcpy(values.data(), static_cast<const char*>(buffer) + (first * int64_t{sizeof(T)}),
              values.size() * sizeof(T));
  for (const uint32_t row : cells.nulls) values[row] = 0;
  return values;
}

/// No two figures of 15 digits give the same double, so one that does give it is the shortest.
bool take_doubles(const void* buffer, int64_t first, Kind kind, Typed& cells) {
  if (kind != Kind::number) return false;
  const Buffer<double> doubles = copy_of<double>(buffer, first, cells);
  for (; cells.places <= most_places; ++cells.places) {
    int64_t misses = 0;
    with_vectors([&misses, from = doubles.data(), to = cells.values,
                  power = static_cast<double>(powers_of_ten[static_cast<size_t>(cells.places)])] {
      constexpr double shift = 0x1.8p52;  // Adding it leaves the nearest whole number in the low bits.
      int64_t missed = 0;
      for (size_t row = 0; row < to.size(); ++row) {
        const double shifted = (from[row] * power) + shift;
        const double count = shifted - shift;
        to[row] = static_cast<int64_t>(std::bit_cast<uint64_t>(shifted) - std::bit_cast<uint64_t>(shift));
        missed |=
            static_cast<int64_t>(count / power != from[row]) | static_cast<int64_t>(std::abs(count) >= 1e15);
      }
      misses = missed;
    });
    if (misses == 0) return true;
  }
  return false;
}

/// Counts of ten to the minus `scale`. Places that are all zeros are dropped, which keeps kernels narrow.
template <class Whole>
Typer wholes(int scale) {
  if (scale < 0 || scale >= std::ssize(powers_of_ten)) return {};
  return [scale](const void* buffer, int64_t first, Kind kind, Typed& cells) {
    if (kind != Kind::number) return false;
    const Buffer<Whole> counts = copy_of<Whole>(buffer, first, cells);
    for (; cells.places <= most_places; ++cells.places) {
      const int64_t factor = powers_of_ten[static_cast<size_t>(std::abs(cells.places - scale))];
      const bool grows = cells.places >= scale;
      bool misses = false;
      for (size_t row = 0; row < counts.size() && !misses; ++row) {
        int64_t& value = cells.values[row];
        if (__builtin_mul_overflow(counts[row], grows ? factor : 1, &value) || value == INT64_MIN)
          return false;
        if (grows) continue;
        misses = value % factor != 0;
        value /= factor;
      }
      if (!misses) return true;
    }
    return false;
  };
}

/// `settings` are the precision, the scale and perhaps the width in bits, with commas between.
Typer decimal_typer(std::string_view settings) {
  int scale = 0;
  const char* after = std::from_chars(settings.begin() + settings.find(',') + 1, settings.end(), scale).ptr;
  const std::string_view width(after, settings.end());
  if (width.empty() || width == ",128") return wholes<Int128>(scale);
  return width == ",64" ? wholes<int64_t>(scale) : width == ",32" ? wholes<int32_t>(scale) : Typer();
}

bool take_truths(const void* buffer, int64_t first, Kind kind, Typed& cells) {
  if (kind != Kind::boolean) return false;
  for (int64_t& value : cells.values) value = bit_at(buffer, first++) ? 1 : 0;
  for (const uint32_t row : cells.nulls) cells.values[row] = 0;
  return true;
}

bool take_dates(const void* buffer, int64_t first, Kind kind, Typed& cells) {
  if (kind != Kind::date) return false;
  std::ranges::copy(copy_of<int32_t>(buffer, first, cells), cells.values.begin());
  return std::ranges::all_of(cells.values, is_date);
}

/// With a `zone`, the counts are its wall times, and each must have one meaning.
template <int64_t per_second>
Typer timestamp_typer(const Zone* zone) {
  return [zone](const void* buffer, int64_t first, Kind kind, Typed& cells) {
    if (kind != Kind::timestamp) return false;
    const Buffer<int64_t> counts = copy_of<int64_t>(buffer, first, cells);
    bool misses = false;
    for (size_t row = 0; row < counts.size(); ++row) {
      const int64_t seconds = cells.values[row] = counts[row] / per_second;
      misses |= seconds * per_second != counts[row] || seconds < (first_date + 2) * seconds_per_day ||
                seconds > (last_date - 2) * seconds_per_day;
    }
    if (misses || zone == nullptr) return !misses;
    Clock clock(*zone);
    for (int64_t& value : cells.values) {
      const Readings readings = clock.readings(value);
      misses |= readings.count != 1;
      value = readings.first;
    }
    for (const uint32_t row : cells.nulls) cells.values[row] = 0;
    return !misses;
  };
}

}  // namespace

Typer typer_of(const ArrowSchema& type, const Zone& zone) {
  const std::string_view format = type.format;
  if (type.dictionary != nullptr) return {};
  if (format == "g") return take_doubles;
  if (format == "l") return wholes<int64_t>(0);
  if (format == "i") return wholes<int32_t>(0);
  if (format == "s") return wholes<int16_t>(0);
  if (format == "b") return take_truths;
  if (format == "tdD") return take_dates;
  if (format.starts_with("d:")) return decimal_typer(format.substr(2));
  const Zone* wall = format.ends_with(':') ? &zone : nullptr;
  if (format.starts_with("tss:")) return timestamp_typer<1>(wall);
  if (format.starts_with("tsm:")) return timestamp_typer<1'000>(wall);
  if (format.starts_with("tsu:")) return timestamp_typer<1'000'000>(wall);
  return format.starts_with("tsn:") ? timestamp_typer<1'000'000'000>(wall) : Typer();
}

}  // namespace tariffc::arrow
