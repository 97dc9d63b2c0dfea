// The book's worked examples, each run as the book is made, and the misprints that they record.
#pragma once

#include "tools/book/contents.h"

namespace tariffc::book {

struct WorkedExample {
  std::string html;
  std::string misprint_html;  ///< Empty if it records none.
  bool holds = false;
};

/// By the span of each title.
std::map<Span, WorkedExample> work_examples(const Contents& contents);

}  // namespace tariffc::book
