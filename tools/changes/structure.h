// What differs between two programs apart from their formulas.
#pragma once

#include "tools/changes/meaning.h"

namespace tariffc::audit {

/// Something other than a rule that is not as it was.
struct Edit {
  std::string subject;               ///< Such as "Table `big`".
  std::string sentence;              ///< Says what became of it.
  std::array<std::string, 2> texts;  ///< As written, where the sentence cannot tell it all.
  bool can_alter_results = true;
};

/// Compares the zone, units, tables, types, defaults, layouts and revisions.
std::vector<Edit> compare_structure(Meanings& meanings);

}  // namespace tariffc::audit
