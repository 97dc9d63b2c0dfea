#include <unistd.h>

#include "tools/cli/commands.h"
#include "tools/cli/version.h"
#include "tools/lsp/server.h"

namespace tariffc::cli {

Status lsp_command(const Options& /*options*/, const Console& console, Jit& /*jit*/) {
  if (isatty(STDIN_FILENO) != 0)
    console.err("This is a language server: have your editor start it. Ctrl-D ends it.\n");
  lsp::Channel channel(STDIN_FILENO, console.out);
  // The protocol asks for status 1 if the editor leaves without a `shutdown`.
  return lsp::serve(channel, engine_version()) ? Status::well : Status::findings;
}

}  // namespace tariffc::cli
