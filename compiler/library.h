// The standard library, which the build copies from stdlib/ into the binary.
#pragma once

#include <span>
#include <string_view>

namespace tariffc {

struct LibraryModule {
  std::string_view name;
  std::string_view text;
};

std::span<const LibraryModule> library_modules();

}  // namespace tariffc
