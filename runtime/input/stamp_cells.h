// Reads a column of dates and times into instants.
#pragma once

#include <string>

#include "runtime/program/layout.h"

namespace tariffc {

class StampCells {
 public:
  StampCells(const Zone& zone, const Layout& layout) : zone_(zone), clock_(zone), layout_(layout) {}

  /// The instants that `text` could mean. If there are none, `problem` and `hint` say why.
  /// A stamp that `ends` an interval may be the moment at which the clocks go forward.
  Readings read(std::string_view text, std::string_view zone_name, bool ends);

  /// A date, which may be written as its midnight.
  std::optional<Date> read_date(std::string_view text);

  std::string problem;
  std::string hint;

 private:
  bool parse(std::string_view text);
  bool parse_like_last(std::string_view text);

  const Zone& zone_;
  Clock clock_;
  const Layout& layout_;
  std::string_view last_text_;
  Stamp last_;
  bool last_is_pattern_ = false;  ///< Whether `last_text_` has a 24-hour `hh:mm:ss` after a ten-byte date.
  WallTime last_midnight_ = 0;
};

}  // namespace tariffc
