// Typesets formulas as a tariff would print them, with each name a link to its entry.
#pragma once

#include "tools/book/contents.h"

namespace tariffc::book {

/// One `<math>` element. With a `name`, it reads "name = formula".
std::string typeset(const Contents& contents, const syntax::Expression& formula, std::string_view name = {});

}  // namespace tariffc::book
