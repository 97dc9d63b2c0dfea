// Quotes a rule's own text, for reports, lists and editors.
#pragma once

#include "runtime/program/program.h"

namespace tariffc {

/// The text of a span without its comments, and with its later lines moved left to stand under its first.
std::string excerpt(const Sources& sources, Span span,
                    const std::vector<std::pair<Span, std::string>>& replacements = {});

/// The text of a span on one line.
std::string one_line(const Sources& sources, Span span);

/// Such as `rules/pack/file.tariff:12`.
std::string place_of(const Sources& sources, Span span);

/// The name of a version's revision, or its date. Empty if it is undated.
std::string start_of(const Program& program, const Version& version);

/// Such as "as amended by acme". Empty in a pack that builds on no other, unless it was set for the run.
std::string whose(const Program& program, const Version& version);

/// Its start, with the revision's date and standing; its citation; and whose it is.
std::string describe(const Program& program, const Version& version);

}  // namespace tariffc
