// What a file says of its units and its clock outside the brackets of its headings, where no reader looks.
#pragma once

#include "runtime/program/program.h"
#include "tools/inspect/survey.h"

namespace tariffc::inspect {

struct Remark {
  std::string words;    ///< Such as `Wh`, `ct/kWh` or `EST`.
  std::string place;    ///< Such as "the title".
  bool is_own = false;  ///< It is about one column, and no other.
};

/// The units that may be those of a column, the likeliest first.
std::vector<Remark> units_said_of(const Survey& survey, const Program& program, size_t column);

/// The columns that have only units or currencies in them.
std::vector<size_t> columns_of_units(const Survey& survey, const Program& program);

std::optional<Remark> zone_said_in(const Survey& survey, const Program& program);

}  // namespace tariffc::inspect
