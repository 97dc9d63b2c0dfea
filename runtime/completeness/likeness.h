// Tells which keys a person would take for the same.
#pragma once

#include <string>
#include <string_view>

namespace tariffc {

/// The same for texts that differ only by case, spaces, punctuation, accents, leading zeros, or characters
/// that look alike.
std::string likeness_of(std::string_view text);

}  // namespace tariffc
