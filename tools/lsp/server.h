// The language server. When the editor is quiet, it compiles what has changed and then runs the examples.
#pragma once

#include "tools/lsp/channel.h"

namespace tariffc::lsp {

/// Serves until the editor says `exit` or goes away. Says whether it asked for a `shutdown` first.
bool serve(Channel& channel, const std::string& version);

}  // namespace tariffc::lsp
