#include "tools/cli/version.h"

#include <fmt/core.h>

#include "compiler/codegen/jit.h"
#include "compiler/syntax/parse.h"

namespace tariffc::cli {

std::string engine_version() { return TARIFFC_VERSION; }

std::string version_line() {
  const std::string tzdata = tzdata_version();
  return fmt::format("tariffc {} (language {}, LLVM {}, tzdata {})", engine_version(),
                     syntax::language_version, Jit::llvm_version(), tzdata.empty() ? "unknown" : tzdata);
}

}  // namespace tariffc::cli
