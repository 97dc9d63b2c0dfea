// What differs in meaning between two sets of rules.
#pragma once

#include "tools/audit/proof.h"

namespace tariffc::audit {

/// One side of a comparison. With no `as_of` date, every date and every proposal is compared.
struct Edition {
  const Program* program;
  Dating dating;
};

struct Change {
  enum class Is : uint8_t { added, repealed, renamed, changed, recited };

  Is is;
  std::string name;
  std::array<ColumnId, 2> columns{none, none};
  std::array<const Version*, 2> versions{};
  std::string when;     ///< The dates on which this holds, and under which options.
  std::string history;  ///< Whether a version was rewritten, added or removed.
  bool rewrites_history = false;
  bool can_alter_results = true;
  std::optional<Proof> proof;
  std::vector<std::string> downstream;
};

struct Changes {
  std::vector<std::string>
      structure;  ///< Of tables, inputs, units, layouts and the zone. Any can alter results.
  std::vector<Change> rules;

  /// Pairs of old and new rules and checks whose values may differ.
  std::vector<std::array<ColumnId, 2>> affected;

  bool can_alter_results() const;
};

/// Versions that start after `today` are not yet in force.
Changes find_changes(const std::array<Edition, 2>& editions, Date today);

}  // namespace tariffc::audit
