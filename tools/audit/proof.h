// Decides whether two versions of a rule can ever give different results.
#pragma once

#include "runtime/tables/context.h"
#include "tools/audit/meaning.h"

namespace tariffc::audit {

struct Proof {
  enum class Is : uint8_t { equal, different, undecided };

  Is is = Is::undecided;
  std::string reason;                                        ///< Why it is undecided.
  std::vector<std::pair<std::string, std::string>> witness;  ///< Names and values.
  std::array<std::string, 2> results;  ///< For the witness, from the reference evaluator.
  bool rests_on_options =
      false;  ///< It is equal under these proposals and this `known_at`, and perhaps no others.
};

/// Each context has an `as_of` date, on which its column is in force. "Equal" is for all inputs,
/// given that the named rules which both read have the same values on both sides.
Proof prove(Meanings& meanings, const std::array<Context*, 2>& contexts,
            const std::array<ColumnId, 2>& columns);

}  // namespace tariffc::audit
