// The commands. Each may throw a `Refusal` whose messages point into no rule file.
#pragma once

#include "compiler/codegen/jit.h"
#include "tools/cli/console.h"
#include "tools/cli/options.h"

namespace tariffc::cli {

Status check_command(const Options& options, const Console& console, Jit& jit);
Status run_command(const Options& options, const Console& console, Jit& jit);
Status inspect_command(const Options& options, const Console& console, Jit& jit);
Status verify_command(const Options& options, const Console& console, Jit& jit);
Status explain_command(const Options& options, const Console& console, Jit& jit);
Status diff_command(const Options& options, const Console& console, Jit& jit);
Status reconcile_command(const Options& options, const Console& console, Jit& jit);
Status replay_command(const Options& options, const Console& console, Jit& jit);
Status plan_command(const Options& options, const Console& console, Jit& jit);
Status doc_command(const Options& options, const Console& console, Jit& jit);
Status list_command(const Options& options, const Console& console, Jit& jit);
Status template_command(const Options& options, const Console& console, Jit& jit);
Status init_command(const Options& options, const Console& console, Jit& jit);
Status fmt_command(const Options& options, const Console& console, Jit& jit);
Status lsp_command(const Options& options, const Console& console, Jit& jit);

}  // namespace tariffc::cli
