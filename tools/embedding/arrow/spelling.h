// Arrow's cells as CSV text that means exactly the same.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "runtime/program/types.h"
#include "runtime/time/zone.h"
#include "tools/embedding/arrow/abi.h"

namespace tariffc::arrow {

/// Appends the cell at `position` of an array's buffers. It keeps caches, so each thread needs a copy.
using Speller = std::function<void(std::string& out, const ArrowArray& array, int64_t position)>;

/// For cells that will be read as a `kind`. Empty if no input can be of that type.
Speller speller_of(const ArrowSchema& type, Kind kind, const Zone& zone);

bool is_null(const ArrowArray& array, int64_t index);

/// Appends nothing for a null.
inline void spell(std::string& out, const Speller& speller, const ArrowArray& array, int64_t index) {
  if (!is_null(array, index)) speller(out, array, array.offset + index);
}

void spell_quoted(std::string& out, std::string_view text);

/// A type that has no speller, in a word or two.
std::string name_of(const ArrowSchema& type);

}  // namespace tariffc::arrow
