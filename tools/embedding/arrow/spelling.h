// Arrow's cells as text that means exactly the same: for texts, and for cells that take a closer look.
#pragma once

#include <cstring>
#include <functional>
#include <string>
#include <string_view>

#include "runtime/program/types.h"
#include "runtime/time/zone.h"
#include "tools/embedding/arrow/abi.h"

namespace tariffc::arrow {

/// Arrow does not promise that buffers are aligned.
template <class T>
T load(const void* buffer, int64_t position) {
  T value;
  std::memcpy(&value, static_cast<const char*>(buffer) + (position * int64_t{sizeof(T)}), sizeof(T));
  return value;
}

inline bool bit_at(const void* buffer, int64_t position) {
  return ((load<uint8_t>(buffer, position / 8) >> (position % 8)) & 1) != 0;
}

/// Appends the cell at `position` of an array's buffers. It keeps caches, so each thread needs a copy.
using Speller = std::function<void(std::string& out, const ArrowArray& array, int64_t position)>;

/// For cells that will be read as a `kind`. Empty if no input can be of that type.
Speller speller_of(const ArrowSchema& type, Kind kind, const Zone& zone);

bool is_null(const ArrowArray& array, int64_t index);

/// Appends nothing for a null.
inline void spell(std::string& out, const Speller& speller, const ArrowArray& array, int64_t index) {
  if (!is_null(array, index)) speller(out, array, array.offset + index);
}

/// A type that has no speller, in a word or two.
std::string name_of(const ArrowSchema& type);

}  // namespace tariffc::arrow
