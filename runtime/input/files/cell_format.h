// What a number in a workbook means, which only its display format tells (ECMA-376, 18.8.30 and 18.17.4).
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace tariffc {

struct CellFormat {
  enum class Shows : uint8_t { number, percent, date, date_and_time, time };

  Shows shows = Shows::number;
  size_t least_digits = 0;  ///< For a format such as `000`.

  static CellFormat built_in(uint64_t number);
  static CellFormat of(std::string_view code);

  /// A stored number as CSV would have it: to the 15 digits that Excel shows, or as an ISO date or time.
  std::string spell(std::string_view stored, bool counts_from_1904) const;
};

}  // namespace tariffc
