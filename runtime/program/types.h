// What a value is: its kind, and for a number its unit.
#pragma once

#include <map>
#include <string>

#include "runtime/numbers/rational.h"

namespace tariffc {

/// Powers of base units, by name. Energy is {MW: 1, h: 1}; a plain number is empty.
using Dimension = std::map<std::string, int>;

/// Every number is held in base units. A unit only scales it on the way in and out.
struct Unit {
  std::string name;  ///< As written; empty for a plain number or a unit that was worked out.
  Dimension dimension;
  Rational factor = 1;
};

/// Values other than numbers are held as integers: 0 or 1, the number of a text or a calendar,
/// a `Date`, an `Instant`. `never` is the kind of a formula that gives no value.
enum class Kind : uint8_t { number, boolean, text, date, timestamp, calendar, never };

struct Type {
  Kind kind = Kind::never;
  Unit unit;
  int enumeration = -1;  ///< For text that is limited to the members of an enumeration.
  bool optional = false;
};

}  // namespace tariffc
