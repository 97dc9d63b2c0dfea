// An input that has been opened: its headings found and bound, and its rows ready to be read.
#pragma once

#include <deque>

#include "runtime/input/layouts/binding.h"
#include "runtime/input/layouts/sections.h"

namespace tariffc {

class Source {
 public:
  /// Throws a `Refusal` if the input cannot be read, or fits no layout of its table.
  Source(const Program& program, const Needs& needs, const Input& input, size_t number);

  /// Null for a sheet that has nothing to do with the table.
  std::shared_ptr<Binding> binding;

  std::optional<Chunk> next();

  Diagnostics notices;  ///< Of what the chunks so far have shown.
  uint64_t bytes_read() const { return chunks_.bytes_read(); }

 private:
  struct Choice {
    Fit fit;
    const Layout* layout = nullptr;
    Candidate candidate;
    size_t bytes_used = 0;  ///< Of the first chunk, by the headings and what is above them.
    uint64_t next_line = 0;
    const Layout* rival = nullptr;  ///< Fits just as well.
  };

  /// Whether some layout names this file as one of its own.
  bool is_claimed() const;
  Choice choose_layout(const Candidate& candidate) const;
  Choice choose_headings() const;
  Choice choose_report_section(RecordTypes types);
  Choice choose_section_in(const Report& report, RecordTypes types) const;
  RecordTypes record_types() const;
  bool read_ahead();
  void mention_other_layouts(const Choice& choice);
  void study_dates();
  DecimalMark find_decimal_mark() const;

  const Program& program_;
  const Input& input_;
  const Layout plain_;
  std::vector<const Layout*> layouts_;
  ChunkReader chunks_;
  std::deque<Chunk> ahead_;
};

}  // namespace tariffc
