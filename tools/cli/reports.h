// Hands a report over in the forms that were asked for.
#pragma once

#include "tools/cli/console.h"
#include "tools/cli/json.h"
#include "tools/cli/options.h"
#include "tools/report/document.h"

namespace tariffc::cli {

/// Writes a file whole or not at all, and never over rules or data.
void write_report(const std::string& path, std::string_view text, const Options& options);

/// The warnings so far, as a list.
Json warnings_of(const Console& console);

/// Prints the text or the JSON, and writes the page if there is a `--html`. The JSON and the page travel
/// without the messages, so they get the warnings too.
void deliver(const report::Document& document, const Json& json, const Options& options,
             const Console& console);

/// A word as a POSIX shell must be given it.
std::string shell_word(const std::string& word);

}  // namespace tariffc::cli
