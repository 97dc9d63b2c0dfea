// What the formulas behind a changed rule suggest about the inputs on which the change might show.
#pragma once

#include "tools/changes/trial.h"

namespace tariffc::audit {

/// Things worth trying. Those that only one side has are the likeliest to matter.
template <class T>
struct Suspects {
  std::vector<T> all;
  std::vector<T> changed;
};

/// An input table that either side needs.
struct NeededTable {
  const Program* program;
  TableId id;
  bool is_own;  ///< The rule's rows are its rows, or come from them.

  const Table& declared() const { return program->tables[id]; }
};

/// An input that either side needs.
struct NeededInput {
  size_t table;  ///< Among the `tables`.
  const Program* program;
  ColumnId id;
  bool is_near;  ///< The rule's own formula reads it.

  const Column& declared() const { return program->columns[id]; }
};

struct Clues {
  Clues(const Trial& trial, const Pair& pair);

  std::vector<NeededTable> tables;
  std::vector<NeededInput> inputs;
  std::vector<Grain>
      grains;  ///< Of those tables, of what is derived from them, and of windows. Shortest first.

  Suspects<Rational> numbers;  ///< In base units.
  Suspects<std::string> texts;
  Suspects<WallTime> times;
  Suspects<int64_t> lengths;  ///< Of windows, in rows.

  /// By a key's name: the values that look-ups name outright.
  std::map<std::string, std::set<std::string>> required_keys;
};

}  // namespace tariffc::audit
