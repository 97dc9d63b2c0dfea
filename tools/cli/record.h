// run.json: what a run read, under which options, and what it wrote. docs/commands.md has the format.
#pragma once

#include "compiler/pack.h"
#include "tools/cli/json.h"
#include "tools/cli/options.h"

namespace tariffc::cli {

inline constexpr int record_format = 1;
inline constexpr std::string_view record_name = "run.json";
inline constexpr std::string_view kept_inputs_name = "kept-inputs";

/// What is known before the run. `digest_of_input` takes an input's number.
Json record_of(const Pack& pack, const Options& options, const Request& request,
               const std::function<std::string(size_t)>& digest_of_input);

/// Adds what came of it, and last the text of the rules. `outputs` are file names and their digests.
void add_outcome(Json& record, const Program& program, const Outcome& outcome,
                 const std::vector<std::pair<std::string, std::string>>& outputs, Json warnings);

}  // namespace tariffc::cli
