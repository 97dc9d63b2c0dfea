// What a heading says of its column besides its name: a unit, a currency, a scale or a time zone.
#pragma once

#include "runtime/program/program.h"

namespace tariffc {

/// When a zone's names are looked up: 2024-01-01.
constexpr WallTime recently = 1'704'067'200;

/// The unit that a text such as `$/MWHr` names, in the pack's own words.
std::optional<Unit> unit_named(const Program& program, std::string_view name);

/// The same in publishers' words too, such as `cents per kWh` and `$000`, if it measures what `declared`
/// does.
std::optional<Unit> unit_for(const Program& program, std::string_view name, const Unit& declared);

struct Brackets {
  Brackets(const Program& program, std::string_view heading);

  std::string bare;          ///< The heading without its last bracket, if that is a unit, a scale or a zone.
  std::optional<Unit> unit;  ///< If cents of no one currency, `fit` gives them that of the column.
  Rational scale = 1;
  std::string obscure;  ///< A bracket that seems to be a unit or a scale, but is not understood.
  std::string zone;     ///< Such as `UTC`, `UTC+01:00`, `EST`, `CET/CEST` or `Europe/Paris`.

  /// What a figure of 1 stands for; nothing if `declared` cannot be in the unit. A heading that `is_listed`
  /// in a layout may leave out a rate's time or what a price is for, and give power for the energy of an
  /// hour.
  std::optional<Unit> fit(const Program& program, const Unit& declared, bool is_listed, bool is_hourly) const;
};

/// The zone that a column's times are in, if its heading names one; or else why that cannot be told, if it
/// cannot.
std::pair<std::optional<Zone>, std::string> zone_named(const std::string& name, const Zone& of_pack,
                                                       const std::optional<Zone>& of_layout);

}  // namespace tariffc
