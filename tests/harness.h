// What the C++ tests share: one JIT, and packs that exist only in memory.
#pragma once

#include <fstream>
#include <sstream>

#include "compiler/codegen/jit.h"
#include "compiler/compile.h"

namespace tariffc::testing {

inline Jit& jit() {
  static Jit shared;
  return shared;
}

inline std::filesystem::path project_root() { return TARIFFC_ROOT; }

inline std::string read_file(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

inline constexpr std::string_view plain_manifest = "name = \"test\"\ntime_zone = \"America/New_York\"\n";

inline Pack compile_text(const std::string& rules, std::string_view manifest = plain_manifest) {
  return compile({"", {"rules.tariff"}, [&](const std::filesystem::path& path) {
                    return path == "rules.tariff" ? rules : std::string(manifest);
                  }});
}

}  // namespace tariffc::testing
