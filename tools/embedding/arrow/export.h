// Columns in Arrow's layout, and the stream that hands them to their new owner without a copy.
#pragma once

#include <cstring>
#include <optional>
#include <string>
#include <vector>

#include "tools/embedding/arrow/abi.h"

namespace tariffc::arrow {

struct Field {
  std::string name;
  std::string format;  ///< In the notation of the C data interface.
  std::string unit;    ///< Goes in the field's metadata, unless it is empty.
};

/// One column of a batch.
class Cells {
 public:
  /// `cell` gives each row's `std::optional` of a `bool`, a `std::string_view` or a value of fixed width.
  template <class Cell>
  Cells(size_t rows, Cell cell) : rows_(rows), validity_((rows + 7) / 8) {
    using Value = typename decltype(cell(0))::value_type;
    if constexpr (std::is_same_v<Value, std::string_view>) {
      offsets_.resize(rows + 1);
    } else {
      data_.resize(std::is_same_v<Value, bool> ? validity_.size() : rows * sizeof(Value));
    }
    for (size_t row = 0; row < rows; ++row) {
      const std::optional<Value> value = cell(row);
      set_bit(validity_, row, value.has_value());
      nulls_ += value ? 0 : 1;
      store(row, value.value_or(Value{}));
    }
  }

  /// Moves the buffers into `array`.
  void export_to(ArrowArray& array) &&;

 private:
  static void set_bit(std::vector<char>& bits, size_t row, bool value) {
    bits[row / 8] = static_cast<char>(bits[row / 8] | (static_cast<int>(value) << (row % 8)));
  }

  void store(size_t row, bool value) { set_bit(data_, row, value); }
  void store(size_t row, std::string_view text);

  template <class Value>
  void store(size_t row, Value value) {
    std::memcpy(data_.data() + (row * sizeof(value)), &value, sizeof(value));
  }

  size_t rows_;
  size_t nulls_ = 0;
  std::vector<char> validity_;
  std::vector<int32_t> offsets_;  ///< Only for text.
  std::vector<char> data_;
};

struct Batch {
  size_t rows = 0;
  std::vector<Cells> columns;
};

void export_stream(std::vector<Field> fields, std::vector<Batch> batches, ArrowArrayStream& stream);

}  // namespace tariffc::arrow
