// What differs in meaning between two sets of rules. Whatever differs is a change that can alter results,
// until it has been shown not to.
#pragma once

#include "tools/changes/scenarios.h"
#include "tools/changes/structure.h"
#include "tools/changes/witness.h"

namespace tariffc::audit {

struct Proof {
  enum class Is : uint8_t { equal, different, undecided };

  Is is = Is::undecided;
  std::string reason;  ///< Why it is undecided.
  Witness witness;
};

struct Change {
  enum class Is : uint8_t { added, repealed, renamed, changed, recited, redated, reworded };

  Is is;
  std::string name;
  Pair columns{none, none};
  std::array<const Version*, 2> versions{};
  std::string when;     ///< The dates on which this holds, and under which options.
  std::string history;  ///< Whether a version was rewritten, added or removed.
  bool rewrites_history = false;
  bool can_alter_results = true;
  std::optional<Proof> proof;
  std::vector<std::string> notes;  ///< What else differs than the values.
  std::vector<std::string> downstream;
};

struct Changes {
  std::vector<Edit> structure;
  std::vector<Change> rules;

  /// Pairs of old and new rules and checks whose values may differ.
  std::vector<Pair> affected;

  bool can_alter_results() const;
};

/// Versions that start after `today` are not yet in force.
Changes find_changes(const std::array<Edition, 2>& editions, Date today);

}  // namespace tariffc::audit
