// Matches a file's headings to a table's columns, through the layout that fits best.
#pragma once

#include <map>

#include "runtime/input/text/grid.h"
#include "runtime/program/needs.h"

namespace tariffc {

inline constexpr std::string_view layout_advice =
    "`tariffc inspect FILE PACK` drafts a layout for a file, and `--layout FILE` uses it with no edit to the "
    "pack";

/// Where a file keeps one field. If a row of the file is spread into several, there can be a position or a
/// text for each of them.
struct Field {
  static constexpr size_t absent = SIZE_MAX;

  std::vector<size_t> positions;
  std::vector<std::string> texts;     ///< In place of positions.
  std::vector<std::string> measures;  ///< Or the names, normalized, of the measure that it is.
  bool is_spread = false;
};

struct Binding {
  size_t input = 0;
  std::string file;
  Headings headings;
  Layout layout;
  std::map<FieldId, Field> fields;  ///< Those that the file has.
  std::vector<size_t> filters;      ///< The position of each of the layout's.
  size_t spreads = 1;
  std::map<ColumnId, Unit> units;     ///< Where a heading names one.
  std::map<ColumnId, Layout> clocks;  ///< For a column of times whose heading names a zone.
  Diagnostics near_misses;  ///< Warnings for inputs that are absent, but have a spare heading much like them.
  Diagnostics notices;

  /// Whether rows must be reshaped. A grid then has a column for each of `fields`, in order.
  bool reshapes = false;
  const Layout& layout_for(ColumnId id) const { return clocks.contains(id) ? clocks.at(id) : layout; }
  std::optional<size_t> position_of(FieldId id) const;
};

/// A row that may be a file's headings, and what stands around it.
struct Candidate {
  Headings headings;
  std::vector<std::string> titles;  ///< The cells above.
  std::vector<std::string> units;
};

struct Fit {
  bool tells_rows_apart = false;
  size_t columns = 0;
  size_t inputs = 0;  ///< Among those.

  size_t renamed = 0;  ///< Those that were found under another name than their own. It decides nothing.

  bool is_good() const { return tells_rows_apart && columns > 0; }
  auto operator<=>(const Fit& other) const {
    return std::tie(tells_rows_apart, columns, inputs) <=>
           std::tie(other.tells_rows_apart, other.columns, other.inputs);
  }
  bool operator==(const Fit& other) const { return (*this <=> other) == 0; }
};

Fit fit_of(const Program& program, const Input& input, const Layout& layout, const Candidate& candidate);

/// Throws a `Refusal` if a column that the run cannot do without is not there.
Binding bind_fields(const Program& program, const Needs& needs, const Input& input, const Layout& layout,
                    const Candidate& candidate);

}  // namespace tariffc
