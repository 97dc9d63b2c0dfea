// Declarations as they are written, for those of which a checked program keeps no trace of their own:
// functions, curves and calendars, which it has worked into its formulas, and examples.
#pragma once

#include "compiler/pack.h"
#include "tools/changes/structure.h"

namespace tariffc::audit {

class Declarations {
 public:
  explicit Declarations(const std::array<const Pack*, 2>& packs);

  /// The examples that are new, gone or edited.
  std::vector<Edit> changed_examples() const;

  /// The functions, curves and calendars that both formulas rest on, and that are written differently.
  std::vector<Edit> changed_behind(const std::array<Span, 2>& formulas) const;

 private:
  struct Written {
    Span span;
    std::string words;  ///< Without layout or comments.
  };

  std::set<std::string> used_by(Side side, Span formula) const;
  Edit edit_of(const std::string& subject) const;

  std::array<const Pack*, 2> packs_;
  std::array<std::map<std::string, Written>, 2> written_;  ///< By such as "Function `clamp`".
};

}  // namespace tariffc::audit
