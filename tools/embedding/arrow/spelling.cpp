#include "tools/embedding/arrow/spelling.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>

#include "runtime/numbers/decimal.h"
#include "runtime/time/stamp.h"

namespace tariffc::arrow {
namespace {

template <class... Arguments>
void append_chars(std::string& out, Arguments... arguments) {
  std::array<char, 48> text;
  const char* end = std::to_chars(text.begin(), text.end(), arguments...).ptr;
  out.append(text.data(), static_cast<size_t>(end - text.data()));
}

/// Calls `make` with a zero of the integer type that `format` names, if it names one.
template <class Make>
Speller for_integer(std::string_view format, Make make) {
  switch (format.size() == 1 ? format[0] : ' ') {
    case 'c': return make(int8_t{});
    case 'C': return make(uint8_t{});
    case 's': return make(int16_t{});
    case 'S': return make(uint16_t{});
    case 'i': return make(int32_t{});
    case 'I': return make(uint32_t{});
    case 'l': return make(int64_t{});
    case 'L': return make(uint64_t{});
    default: return {};
  }
}

/// A short cut for a double that some figure of at most 9 digits and 6 places gives. No two figures of 15
/// digits give the same double, so that one is the shortest. False if there is none.
bool append_usual(std::string& out, double value) {
  constexpr int64_t million = 1'000'000;
  const double size = std::abs(value);
  if (size >= 1e9) return false;
  const int64_t millionths = std::llrint(size * million);
  if (static_cast<double>(millionths) / million != size) return false;
  std::array<char, 24> text{'-'};
  char* end = std::to_chars(text.data() + (value < 0 ? 1 : 0), text.data() + 12, millionths / million).ptr;
  if (millionths % million != 0) {
    char* point = end;
    end = std::to_chars(point, point + 7, million + (millionths % million)).ptr;
    *point = '.';  // In place of the 1 that kept the leading zeros.
    while (end[-1] == '0') --end;
  }
  out.append(text.data(), static_cast<size_t>(end - text.data()));
  return true;
}

/// The shortest decimal that reads back as the same float, which is the figure that someone once wrote.
template <class Float>
Speller floats(Kind kind) {
  return [kind](std::string& out, const ArrowArray& array, int64_t position) {
    const auto value = load<Float>(array.buffers[1], position);
    if (std::isnan(value)) {
      // Unlike an empty cell, this never takes a default. It must not become a text, though.
      out += kind == Kind::number ? "nan" : "";
      return;
    }
    if (std::is_same_v<Float, double> && append_usual(out, value)) return;
    // Plain figures are read faster, but past the last exact integer they are not the shortest.
    constexpr auto exact_below = static_cast<Float>(uint64_t{1} << std::numeric_limits<Float>::digits);
    const bool is_plain = value == 0 || (std::abs(value) > 1e-9 && std::abs(value) < exact_below);
    append_chars(out, value, is_plain ? std::chars_format::fixed : std::chars_format::scientific);
  };
}

template <class Whole>
std::string digits_of(const Whole& whole) {
  std::string digits;
  if constexpr (std::is_class_v<Whole>) {
    Integer value;
    mpz_import(value.get_mpz_t(), whole.size(), -1, sizeof(whole[0]), 0, 0, whole.data());
    if (whole.back() < 0) value -= Integer(1) << (8 * sizeof(whole));
    digits = value.get_str();
  } else if (whole == static_cast<int64_t>(whole)) {
    append_chars(digits, static_cast<int64_t>(whole));
  } else {
    append_chars(digits, whole);
  }
  return digits;
}

template <class Whole>
Speller decimals(int scale) {
  return [scale](std::string& out, const ArrowArray& array, int64_t position) {
    const std::string digits = digits_of(load<Whole>(array.buffers[1], position));
    const bool negative = digits.starts_with('-');
    append_decimal(out, negative, std::string_view(digits).substr(negative ? 1 : 0), 0, std::max(scale, 0));
    if (scale < 0) out += fmt::format("e{}", -scale);
  };
}

/// `settings` are the precision, the scale and perhaps the width in bits, with commas between.
Speller decimals(std::string_view settings) {
  int scale = 0;
  const char* after = std::from_chars(settings.begin() + settings.find(',') + 1, settings.end(), scale).ptr;
  const std::string_view width(after, settings.end());
  if (width.empty() || width == ",128") return decimals<Int128>(scale);
  if (width == ",32") return decimals<int32_t>(scale);
  if (width == ",64") return decimals<int64_t>(scale);
  return width == ",256" ? decimals<std::array<int64_t, 4>>(scale) : Speller();
}

template <class Offset>
void spell_string(std::string& out, const ArrowArray& array, int64_t position) {
  const auto* data = static_cast<const char*>(array.buffers[2]);
  out.append(data + load<Offset>(array.buffers[1], position),
             data + load<Offset>(array.buffers[1], position + 1));
}

/// A view is four 32-bit words: the length, then a short text itself, or else a prefix, a buffer and an
/// offset.
void spell_view(std::string& out, const ArrowArray& array, int64_t position) {
  constexpr int32_t longest_inline = 12;
  const char* view = static_cast<const char*>(array.buffers[1]) + (16 * position);
  const auto length = load<int32_t>(view, 0);
  const char* text =
      length <= longest_inline
          ? view + 4
          : static_cast<const char*>(array.buffers[2 + load<int32_t>(view, 2)]) + load<int32_t>(view, 3);
  out.append(text, text + length);
}

// Dates and times beyond the calendar are left as bare counts, which the reader refuses.

void spell_date(std::string& out, const ArrowArray& array, int64_t position) {
  const auto date = load<int32_t>(array.buffers[1], position);
  if (is_date(date)) return append_date(out, date);
  append_chars(out, date);
}

/// With a `zone`, a count is an instant, and is shown as the pack's clocks show it. Without, it is a wall
/// time.
Speller timestamps(char unit, const Zone* zone) {
  constexpr size_t wall_time_length = std::string_view("2013-07-01T00:00:00").size();
  const int places = unit == 's' ? 0 : unit == 'm' ? 3 : unit == 'u' ? 6 : 9;
  const int64_t per_second = power_of_ten(places).get_num().get_si();
  return [=, clock = zone == nullptr ? std::nullopt : std::optional(Clock(*zone))](
             std::string& out, const ArrowArray& array, int64_t position) mutable {
    const auto count = load<int64_t>(array.buffers[1], position);
    const int64_t seconds = floor_divide(count, per_second);
    if (!is_date(date_of(seconds))) return append_chars(out, count);
    const size_t offset_at = out.size() + wall_time_length;
    append_instant(out, seconds, clock ? clock->offset_at(seconds) : 0);
    if (!clock) out.resize(offset_at);
    if (count % per_second != 0)
      out.insert(offset_at, fmt::format(".{:0{}}", floor_modulo(count, per_second), places));
  };
}

}  // namespace

Speller speller_of(const ArrowSchema& type, Kind kind, const Zone& zone) {
  const std::string_view format = type.format;
  if (type.dictionary != nullptr) {
    const Speller values = speller_of(*type.dictionary, kind, zone);
    if (!values) return {};
    return for_integer(format, [&]<class Index>(Index) -> Speller {
      return [values](std::string& out, const ArrowArray& array, int64_t position) {
        spell(out, values, *array.dictionary, static_cast<int64_t>(load<Index>(array.buffers[1], position)));
      };
    });
  }
  if (format == "n") return [](std::string&, const ArrowArray&, int64_t) {};
  if (format == "b") {
    return [](std::string& out, const ArrowArray& array, int64_t position) {
      out += bit_at(array.buffers[1], position) ? "true" : "false";
    };
  }
  if (format == "f") return floats<float>(kind);
  if (format == "g") return floats<double>(kind);
  if (format.starts_with("d:")) return decimals(format.substr(2));
  if (format == "u") return spell_string<int32_t>;
  if (format == "U") return spell_string<int64_t>;
  if (format == "vu") return spell_view;
  if (format == "tdD") return spell_date;
  if (format == "tdm") return timestamps('m', nullptr);
  if (format.starts_with("ts") && format.size() >= 4)
    return timestamps(format[2], format.ends_with(':') ? nullptr : &zone);
  return for_integer(format, []<class Whole>(Whole) -> Speller {
    return [](std::string& out, const ArrowArray& array, int64_t position) {
      append_chars(out, load<Whole>(array.buffers[1], position));
    };
  });
}

bool is_null(const ArrowArray& array, int64_t index) {
  if (array.null_count == 0) return false;
  if (array.n_buffers == 0) return true;
  return array.buffers[0] != nullptr && !bit_at(array.buffers[0], array.offset + index);
}

std::string name_of(const ArrowSchema& type) {
  if (type.dictionary != nullptr) return name_of(*type.dictionary);
  static constexpr std::array<std::array<std::string_view, 2>, 10> names{{{"tD", "durations"},
                                                                          {"ti", "intervals"},
                                                                          {"tt", "times of day"},
                                                                          {"e", "16-bit floats"},
                                                                          {"z", "bytes"},
                                                                          {"Z", "bytes"},
                                                                          {"vz", "bytes"},
                                                                          {"w", "bytes"},
                                                                          {"+r", "run-end encoded values"},
                                                                          {"+", "nested values"}}};
  for (const auto& [prefix, name] : names) {
    if (std::string_view(type.format).starts_with(prefix)) return std::string(name);
  }
  return fmt::format("values of the Arrow format `{}`", type.format);
}

}  // namespace tariffc::arrow
