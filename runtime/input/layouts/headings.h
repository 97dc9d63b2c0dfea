// Finds columns by their headings, however those are spelt.
#pragma once

#include <array>

#include "runtime/input/layouts/brackets.h"
#include "runtime/program/program.h"

namespace tariffc {

/// What `text` has in the slot of `pattern`, ignoring case. Nothing if it does not fit.
std::optional<std::string_view> fill_of(std::string_view pattern, std::string_view text);

/// `text` as UTF-8, if it is in the layout's code page.
std::string decoded(std::string_view text, const Layout& layout);

class HeadingIndex {
 public:
  /// `stated_units` are those of a second row of headings.
  HeadingIndex(const Program& program, const std::vector<std::string>& names,
               const std::vector<std::string>& stated_units);

  /// The positions of the headings that are one of `names`, with their units or else without.
  std::vector<size_t> find(const std::vector<std::string>& names) const;

  struct Entry : Brackets {
    std::array<std::string, 2> normalized;  ///< With the unit, and without.
  };
  std::vector<Entry> entries;
};

}  // namespace tariffc
