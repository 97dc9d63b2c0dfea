// The rule book: a pack as one page, for people who will never open a rule file.
#pragma once

#include "compiler/compile.h"

namespace tariffc::book {

struct Book {
  std::string html;
  size_t failed_examples = 0;
};

/// `pack` is what `files` compile to, and has no errors.
Book make_book(const PackFiles& files, const Pack& pack, const std::string& closing_html);

}  // namespace tariffc::book
