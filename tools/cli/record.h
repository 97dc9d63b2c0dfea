// run.json: what a run read, under which options, and what it wrote. docs/commands.md has the format.
#pragma once

#include "runtime/output/draft.h"
#include "tools/cli/json.h"
#include "tools/cli/options.h"

namespace tariffc::cli {

inline constexpr int record_format = 1;

/// SHA-256, in hexadecimal.
std::string digest_of_text(std::string_view text);
std::string digest_of_draft(Draft& draft);

/// Null for what cannot be read again, such as a pipe.
Json digest_of_input(const Input& input);

/// `outputs` are file names and their digests.
Json record_of(const Program& program, const Options& options, const Request& request, const Outcome& outcome,
               const std::vector<std::pair<std::string, std::string>>& outputs);

}  // namespace tariffc::cli
