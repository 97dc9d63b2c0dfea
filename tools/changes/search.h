// Looks for a witness: walks at random through made-up inputs that both sides accept, and then takes away
// from one that shows a difference all that it can. The walk is seeded, and its effort is counted in rows.
#pragma once

#include "tools/changes/recipe.h"

namespace tariffc::audit {

class WitnessSearch {
 public:
  WitnessSearch(const Meanings& meanings, const Situation& situation, const Pair& pair);

  /// A short walk from the plainest inputs.
  std::optional<Witness> glance();

  /// A long one, which keeps coming back to the hints. Failing all else, it gives inputs on which one side
  /// is an error.
  std::optional<Witness> pursue(const Hints& hints);

 private:
  std::optional<Witness> walk(int64_t effort, const Hints& hints);
  std::vector<size_t> suspects_for(const Attempt& attempt) const;
  std::optional<Witness> finish(std::vector<Sheet> sheets, bool allows_error);
  void shrink(std::vector<Sheet>& sheets, const std::function<bool(const std::vector<Sheet>&)>& holds) const;
  NamedValues values_of(const Witness& witness) const;

  std::array<const Program*, 2> programs_;
  const Situation& situation_;
  Pair pair_;
  Trial trial_;
  Clues clues_;
  Recipes recipes_;
  Recipe recipe_;  ///< Where the walk has got to.
  Attempt attempt_{SIZE_MAX};
  std::optional<std::vector<Sheet>> with_error_;
};

}  // namespace tariffc::audit
