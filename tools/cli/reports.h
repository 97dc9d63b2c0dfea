// Hands a report over in the forms that were asked for.
#pragma once

#include "tools/cli/console.h"
#include "tools/cli/json.h"
#include "tools/cli/options.h"
#include "tools/report/document.h"

namespace tariffc::cli {

/// A pack that a report rests on, and the files that it was given.
struct Provenance {
  std::string label;  ///< Such as "old". Empty if it is the only one.
  const Program* program;
  std::vector<Input> inputs;
  std::string options;  ///< Its own, beside those of the command.
};

/// Throws a `Refusal` if a report at `path` would replace rules or data.
void protect_from_report(const std::string& path, const Options& options);

/// Writes a file whole or not at all, and never over rules or data.
void write_report(const std::string& path, std::string_view text, const Options& options);

/// The warnings so far, as a list.
Json warnings_of(const Console& console);

/// The section that ends each page: the packs, files, digests and options.
std::vector<report::Block> made_from(const std::vector<Provenance>& sources, const Options& options);

/// A page travels without the messages, so it has the warnings at its top.
void write_page(const std::string& path, report::Document document, const std::vector<Provenance>& sources,
                const Options& options, const Console& console);

/// Prints the text, or the JSON with the warnings; and writes the page if there is a `--html`.
void deliver(const report::Document& document, const Json& json, const Options& options,
             const Console& console, const std::vector<Provenance>& sources = {});

/// A word as a POSIX shell must be given it.
std::string shell_word(const std::string& word);

/// The command that explains a cell of the run that `options` make.
std::string explain_command_for(const Options& options, const std::string& rule,
                                const std::vector<std::pair<std::string, std::string>>& row);

}  // namespace tariffc::cli
