// Reports in which each row's first cell is its type: `C` for a comment, `H` for headings, `D` for data,
// and `T` for the trailer. In AEMO's, `I` stands for headings and the trailer is a comment.
#pragma once

#include <deque>

#include "runtime/input/layouts/binding.h"

namespace tariffc {

struct Report {
  struct Section {
    std::string name;  ///< The comment just above it.
    Candidate candidate;
  };

  std::vector<Section> sections;
  Diagnostics notices;
};

/// Which kind of report a text starts as.
RecordTypes record_types_of(Chunk chunk, char delimiter);

/// Throws a `Refusal` if a row has no type, or the report ends without its trailer.
Report survey_report(const Program& program, const std::deque<Chunk>& chunks, char delimiter,
                     const Input& input, RecordTypes types);

/// Throws a `Refusal` unless the last chunk of a `C/I/D` report has its trailer.
void require_end_of_report(const Chunk& last, const Input& input);

/// The section that a layout names, or else the one that fits it best. Throws if several fit alike.
const Report::Section& choose_section(const Program& program, const Input& input, const Layout& layout,
                                      const Report& report);

}  // namespace tariffc
