// Finds the separators, quotes and line ends of CSV text, 64 bytes at a time. Texts must be followed by
// 64 zeros.
#pragma once

#include <optional>
#include <string_view>

#include "runtime/machine/buffer.h"

namespace tariffc {

struct WholeRecords {
  size_t bytes = 0;
  uint64_t lines = 0;
};

/// The part of `text` up to its last line feed outside quotes. Nothing if some quote opens other than at the
/// very start of a cell, since counting quotes then does not tell what is inside them.
std::optional<WholeRecords> find_whole_records(std::string_view text, char delimiter);

struct Separators {
  /// `UINT32_MAX` for the place before the text, then each delimiter and line feed outside quotes.
  Buffer<uint32_t> places;
  size_t feeds = 0;  ///< Inside quotes too.
  size_t quotes = 0;
};

Separators find_separators(std::string_view text, char delimiter);

}  // namespace tariffc
