// A short description of made-up inputs whose tables fit each other, and random changes to it.
#pragma once

#include <random>

#include "tools/changes/clues.h"

namespace tariffc::audit {

/// The cell that each input or key might have, by its full name.
using Hints = std::map<std::string, std::string>;

/// Every table has rows for the same keys, in the same few periods.
struct Recipe {
  /// A cell as written; or, for a date or a timestamp, so many seconds after its row's start.
  struct Cell {
    std::string text;
    std::optional<int64_t> offset;
  };

  WallTime anchor = 0;  ///< In the first period.
  Grain period;
  int64_t periods = 1;
  int64_t depth = 1;   ///< How many rows of a shorter grain each period has, at most.
  int64_t margin = 0;  ///< Further periods before and after, in the tables that the rule only reads.
  int64_t span_seconds = seconds_per_hour;  ///< Of the rows that have a start and an end of their own.
  int64_t moments = 1;                      ///< How many rows a table of moments has in each such span.

  std::string text = "A";                                ///< Of every text key and input that has no other.
  std::map<std::string, std::vector<std::string>> keys;  ///< By name, in any table.
  std::vector<std::vector<Cell>> inputs;  ///< As in `Clues`. The rows take these in turn; `text` if none.
};

class Recipes {
 public:
  /// `date` is where the rows are, unless something speaks for another.
  Recipes(const Clues& clues, Date date);

  Recipe plainest() const;
  Recipe with_hints(Recipe recipe, const Hints& hints) const;

  /// Changes a few things. The inputs among `suspects`, by their numbers, are likelier to be changed.
  Recipe vary(Recipe recipe, const std::vector<size_t>& suspects);

  /// Nothing if the rows would be too many.
  std::optional<std::vector<Sheet>> sheets_of(const Recipe& recipe) const;

 private:
  // Two draws are never operands of one operator or call: compilers differ in which they would make first.
  size_t below(size_t limit) { return random_() % limit; }
  bool chance(size_t percent) { return below(100) < percent; }
  template <class T>
  T pick(const std::vector<T>& choices) {
    return choices[below(choices.size())];
  }
  template <class T>
  std::optional<T> suspect(const Suspects<T>& suspects);
  int64_t whole_between(int64_t low, int64_t high);

  Recipe::Cell draw_cell(const NeededInput& input);
  std::string draw_number(const Unit& unit);
  void vary_input(Recipe& recipe, size_t input);
  void vary_anchor(Recipe& recipe);
  void vary_rows(Recipe& recipe);
  void vary_keys(Recipe& recipe);

  std::vector<std::string> values_of_key(const Recipe& recipe, const Program& program, ColumnId key) const;
  std::vector<Period> times_of(const Recipe& recipe, const NeededTable& table) const;

  const Clues& clues_;
  const Zone& zone_;
  Date date_;
  std::vector<int64_t> steps_;  ///< Lengths of time in the formulas that may be the step between moments.
  std::mt19937 random_{1};      ///< Its numbers are the same everywhere, and so are the witnesses.
};

}  // namespace tariffc::audit
