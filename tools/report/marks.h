// Finds the words in which two texts differ.
#pragma once

#include <array>
#include <string_view>
#include <vector>

namespace tariffc::report {

/// A stretch that both texts have, but for its spacing; or one where they part, and either may be empty.
struct Stretch {
  bool differs;
  std::array<std::string_view, 2> texts;
};

std::vector<Stretch> align(const std::array<std::string_view, 2>& texts);

}  // namespace tariffc::report
